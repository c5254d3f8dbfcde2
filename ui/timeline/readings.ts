// What the steps of a timeline say.
import type { Span } from "../../plugins/sdk/timeline.ts";

export type Values = readonly (number | null)[];

/** The step that holds a time, or -1. */
export function stepAt(times: readonly number[], time: number): number {
  const next = times.findIndex((edge) => edge > time);
  return next > 0 ? next - 1 : -1;
}

/** The average, by time, and the highest of the values within a span. Gaps count for nothing. */
export function summaryOf(
  values: Values,
  { times, span }: { times: readonly number[]; span: Span },
): { average: number; peak: number } | undefined {
  let [total, covered, peak] = [0, 0, -Infinity];
  for (const [step, value] of values.entries()) {
    const length = Math.min(times[step + 1] ?? 0, span.to) -
      Math.max(times[step] ?? 0, span.from);
    if (value === null || length <= 0) continue;
    total += value * length;
    covered += length;
    peak = Math.max(peak, value);
  }
  return covered > 0 ? { average: total / covered, peak } : undefined;
}

/** The middle of the step that is so many from the one at `time`, within the span. */
export function stepped(
  time: number,
  { times, span, by }: { times: readonly number[]; span: Span; by: number },
): number | undefined {
  const middles = times.slice(1).flatMap((end, step) => {
    const from = Math.max(times[step] ?? end, span.from);
    const to = Math.min(end, span.to);
    return from < to ? [{ from, to }] : [];
  });
  const here = by < 0
    ? middles.filter(({ to }) => to <= time).length
    : middles.filter(({ from }) => from <= time).length - 1;
  const found = middles[Math.min(Math.max(here + by, 0), middles.length - 1)];
  return found && (found.from + found.to) / 2;
}
