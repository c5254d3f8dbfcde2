// Numbers as a person reads them.
import type { Attribute, ResourceStack } from "@tickbird/sdk";

export function sizeText(
  bytes: Attribute | undefined,
  resources: ResourceStack,
): string {
  return resources.format("Size.plain", Number(bytes));
}

export function rateText(
  bytes: Attribute | undefined,
  resources: ResourceStack,
): string {
  return resources.format("Size.rate", Number(bytes));
}

/** In its two largest units. */
export function durationText(
  seconds: number,
  resources: ResourceStack,
): string {
  const minutes = Math.floor(seconds / 60);
  const parts = [
    ["days", Math.floor(minutes / 1440)],
    ["hours", Math.floor(minutes / 60) % 24],
    ["minutes", minutes % 60],
  ] as const;
  const first = parts.findIndex(([, count]) => count > 0);
  const shown = first < 0
    ? parts.slice(-1)
    : parts.slice(first, first + 2).filter(([, count]) => count > 0);
  return shown.map(([unit, count]) =>
    resources.format(`Duration.${unit}`, count)
  ).join(" ");
}

const timeFormats = new Map<string, Intl.DateTimeFormat>();

/** Making a format costs far more than using one, and the page is drawn for every reading. */
function timeFormat(locale: string, timeZone: string): Intl.DateTimeFormat {
  return timeFormats.getOrInsertComputed(
    `${locale} ${timeZone}`,
    () =>
      new Intl.DateTimeFormat(locale.replaceAll("_", "-") || "en", {
        timeZone,
        month: "short",
        day: "numeric",
        hour: "2-digit",
        minute: "2-digit",
        hourCycle: "h23",
        timeZoneName: "short",
      }),
  );
}

/** In the machine's zone as it is now, which may not be the one that this process started with. */
export function timeText(
  time: Attribute | undefined,
  { zone, resources: { locale } }: {
    zone?: Attribute;
    resources: ResourceStack;
  },
): string {
  const inZone = (timeZone: string): string =>
    timeFormat(locale, timeZone).format(new Date(`${time}`));
  try {
    return inZone(`${zone}`);
  } catch {
    // The zone is unknown, or newer than this runtime.
    return inZone("UTC");
  }
}
