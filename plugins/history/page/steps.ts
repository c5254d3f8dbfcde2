// From readings, which may overlap and leave gaps, to the steps of a timeline.
import type { Span } from "@tickbird/sdk";
import { MEASURES, type Reading } from "../sysstat/sadf.ts";

/** With a gap after each, the steps are still fewer than a timeline takes. */
const MAX_READINGS = 2900;
/** A month of readings every ten minutes fits, with its peaks as they were. */
const MAX_STEPS = 5000;
/** Intervals are rounded to seconds, so a smaller gap is none. */
const SLACK_MS = 2000;

export interface Steps {
  readonly times: readonly number[];
  /** One for each step, and undefined for a gap. */
  readonly readings: readonly (Reading | undefined)[];
}

/** Two files may hold the same time, and so may one after the clock was set back. */
function inSequence(readings: readonly Reading[]): Reading[] {
  let end = -Infinity;
  return readings.toSorted((a, b) => a.to - b.to).flatMap((reading) => {
    if (reading.to <= end) return [];
    const from = reading.from - end <= SLACK_MS ? end : reading.from;
    end = reading.to;
    return { ...reading, from };
  });
}

function stepsOfSequence(sequence: readonly Reading[]): Steps {
  const times: number[] = [];
  const readings: (Reading | undefined)[] = [];
  for (const reading of sequence) {
    if (times.at(-1) !== reading.from) {
      if (times.length > 0) readings.push(undefined);
      times.push(reading.from);
    }
    times.push(reading.to);
    readings.push(reading);
  }
  return { times, readings };
}

/** Each reading weighs as much as it lasted. */
function averageOf(group: readonly Reading[]): Reading {
  const average: Reading = {
    from: group[0]?.from ?? 0,
    to: group.at(-1)?.to ?? 0,
  };
  for (const measure of MEASURES) {
    let [total, length] = [0, 0];
    for (const { from, to, [measure]: value } of group) {
      if (value === undefined) continue;
      total += value * (to - from);
      length += to - from;
    }
    if (length > 0) average[measure] = total / length;
  }
  return average;
}

/** The readings that touch a span. Where they are too many, neighbours are averaged. */
export function stepsOf(readings: readonly Reading[], span: Span): Steps {
  const sequence = inSequence(
    readings.filter(({ from, to }) => to > span.from && from < span.to),
  );
  const whole = stepsOfSequence(sequence);
  if (whole.readings.length <= MAX_STEPS) return whole;
  const width = (span.to - span.from) / MAX_READINGS;
  const groups = Map.groupBy(sequence, ({ to }) => Math.ceil(to / width));
  return stepsOfSequence([...groups.values()].map(averageOf));
}
