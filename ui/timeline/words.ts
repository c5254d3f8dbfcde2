// Values and times in the person's language. Times are in the browser's zone.
import type { Span, TimelineChart } from "../../plugins/sdk/timeline.ts";
import { shell, t } from "../state/session.ts";

const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
const DAY_MS = 86_400_000;
const CLOCK = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
const DATE = { month: "short", day: "numeric" } as const;

const formats = new Map<string, Intl.DateTimeFormat>();

/** Making a format is slow, and the pointer asks for one at each move. */
function formatOf(options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  const locale = shell.value?.locale;
  const key = JSON.stringify([locale, options]);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, options);
  formats.set(key, format);
  return format;
}

export function valueText(value: number, unit: TimelineChart["unit"]): string {
  const short = (size: number): string =>
    size.toLocaleString(shell.value?.locale, {
      maximumFractionDigits: size < 100 ? 1 : 0,
    });
  if (unit === "percent") return `${short(value)}%`;
  if (unit === "number") return value.toLocaleString(shell.value?.locale);
  let [size, power] = [Math.round(value), 0];
  while (size >= 999.5 && power < BYTE_UNITS.length - 1) {
    size /= 1024;
    power++;
  }
  const bytes = `${short(size)} ${BYTE_UNITS[power]}`;
  return unit === "bytes" ? bytes : t("timeline.rate", bytes);
}

export function spanText({ from, to }: Span): string {
  const isThisYear = new Date(from).getFullYear() === new Date().getFullYear();
  return formatOf({
    ...DATE,
    ...CLOCK,
    weekday: "short",
    year: isThisYear ? undefined : "numeric",
    second: to - from < 60_000 ? "2-digit" : undefined,
    timeZoneName: "short",
  }).formatRange(from, to);
}

export function momentText(time: number): string {
  return formatOf({ ...DATE, ...CLOCK, second: "2-digit" }).format(time);
}

/** A label of the time axis, whose labels are `step` apart. Midnight shows as its date. */
export function tickText(time: number, step: number): string {
  const date = new Date(time);
  const isMidnight = date.getHours() + date.getMinutes() === 0;
  const second = step < 60_000 ? "2-digit" : undefined;
  return formatOf(step >= DAY_MS || isMidnight ? DATE : { ...CLOCK, second })
    .format(time);
}
