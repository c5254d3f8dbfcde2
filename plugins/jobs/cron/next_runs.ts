// When cron will next start a job, also across a change of the clocks.
import { Cron } from "croner";
import type { Schedule } from "./schedule.ts";

export const RUNS_SHOWN = 3;
const MONTH_LENGTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/**
 * The next runs after `now`, all in milliseconds since 1970. A job at a fixed time runs once on the
 * day when the clocks change: straight after a skipped hour, and in the first of two repeated ones.
 * A job whose minute or hour starts with a star simply follows the clock.
 */
export function nextRuns(
  { fields, values, needsBothDays }: Schedule,
  { zone, now }: { zone: string; now: number },
): number[] {
  // The library would search thousands of years for 30 February, which people use to park a job.
  const [, , [firstDay = 1] = [], months = []] = values;
  const hasDay = months.some((month) =>
    firstDay <= (MONTH_LENGTHS[month - 1] ?? 0)
  );
  if (needsBothDays && !hasDay) return [];
  // The library is asked only about the face of the clock, which is why it works in UTC.
  const clock = new Cron(values.map(String).join(" "), {
    utcOffset: 0,
    domAndDow: needsBothDays,
  });
  const isFixed = !fields.slice(0, 2).some((field) => field.startsWith("*"));
  const zoned = (time: number): Temporal.ZonedDateTime =>
    Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(zone);
  const offsetAt = (time: number): number =>
    zoned(time).offsetNanoseconds / 1e6;
  const isRepeat = (time: number): boolean =>
    zoned(time).toPlainDateTime().toZonedDateTime(zone).epochMilliseconds <
      time;

  const runs = new Set<number>();
  for (let from = now + 1; runs.size < RUNS_SHOWN;) {
    const offset = offsetAt(from);
    const face: Date | null = clock.nextRun(new Date(from + offset - 1));
    if (!face) break;
    const due = face.getTime() - offset;
    const change = zoned(from).getTimeZoneTransition("next")?.epochMilliseconds;
    if (change === undefined || due < change) {
      if (!isFixed || !isRepeat(due)) runs.add(due);
      from = due + 1;
    } else {
      if (isFixed && due < change + offsetAt(change) - offset) runs.add(change);
      from = change;
    }
  }
  return [...runs];
}
