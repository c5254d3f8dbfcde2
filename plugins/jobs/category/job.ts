// What the Items of cron's jobs and of timers have in common.
import {
  type Attributes,
  type Item,
  type Sequence,
  writeSequence,
} from "@tickbird/sdk";
import { RUNS_SHOWN } from "../cron/next_runs.ts";

export const JOBS = "ScheduledJobCategory";
export const NEXT_RUNS: Sequence = { count: "nextRunCount", prefix: "nextRun" };
/** The Attributes that say what a job is. The others change as time passes. */
export const DEFINING = ["schedule", "user", "command", "state"];

export const isTimer = ({ attrs }: Item): boolean => attrs.kind === "timer";

export const isoOf = (time: number): string =>
  new Date(time).toISOString().replace(".000", "");

export function runAttributes(
  runs: readonly number[],
  zone: string,
): Attributes {
  const times = runs.slice(0, RUNS_SHOWN).map(isoOf);
  return {
    timeZone: zone,
    nextRun: times[0],
    ...writeSequence(NEXT_RUNS, times),
  };
}

/** A moment on the server's clock, such as `Tue 2026-12-22 03:30`. */
export function onClock(iso: string, zone: string): string {
  const time = Temporal.Instant.from(iso).toZonedDateTimeISO(zone);
  const weekday = "Mon Tue Wed Thu Fri Sat Sun".split(" ")[time.dayOfWeek - 1];
  return `${weekday} ${time.toPlainDate()} ${
    time.toPlainTime().toString({ smallestUnit: "minute" })
  }`;
}
