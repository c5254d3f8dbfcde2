// A timer's schedule in words.
import { AT_BOOT, parseSchedule, wordsFor } from "../cron/schedule.ts";
import type { Properties } from "./systemd.ts";

const NORMALIZED =
  /^(?:(\S+) )?\*-([^-~ ]+)-([^-~ ]+) ([^: ]+):([^: ]+):00(?: (\S+))?$/;
const COUNTED_FROM: Readonly<Record<string, string>> = {
  OnBoot: "boot",
  OnStartup: "systemd starts",
  OnActive: "the timer starts",
  OnUnitActive: "its last start",
  OnUnitInactive: "its last end",
};

function asCronField(text: string, [min, max]: [number, number]): string {
  return text.replaceAll("..", "-").replace(
    /(?<![\d-])(\d+)\//g,
    (_, first) => +first === min ? "*/" : `${first}-${max}/`,
  );
}

/** Words for an `OnCalendar` value in its full form. One that cron could not say is left as it is. */
export function calendarInWords(normalized: string): string {
  const [
    whole,
    weekday = "*",
    month = "",
    day = "",
    hour = "",
    minute = "",
    zone,
  ] = NORMALIZED.exec(normalized) ?? [];
  const schedule = parseSchedule([
    asCronField(minute, [0, 59]),
    asCronField(hour, [0, 23]),
    asCronField(day, [1, 31]),
    asCronField(month, [1, 12]),
    weekday.replaceAll("..Sun", "..7").replaceAll("..", "-"),
  ].join(" "));
  if (!whole || schedule === AT_BOOT || "kind" in schedule) return normalized;
  const words = wordsFor({ ...schedule, needsBothDays: true });
  return zone ? `${words} (${zone})` : words;
}

export function calendarsIn({ TimersCalendar = "" }: Properties): string[] {
  return [...TimersCalendar.matchAll(/OnCalendar=(.*?) ;/g)].map((
    [, text = ""],
  ) => text);
}

/** One phrase for each thing that makes the timer elapse. */
export function triggersInWords(timer: Properties): string[] {
  const spans = (timer.TimersMonotonic ?? "").matchAll(/(On\w+)USec=(.*?) ;/g);
  return [
    ...calendarsIn(timer).map(calendarInWords),
    ...spans.map(([, base = "", span]) =>
      `${span} after ${COUNTED_FROM[base] ?? base}`
    ),
  ];
}
