export const SAMPLE_SECONDS = 2;
export const SAMPLES = 60;
/** After a longer gap nobody was looking, and an average over it would not be the present rate. */
const MAX_GAP_MS = 10_000;
/** Over less than this, the time that a query takes would distort the rate. */
const MIN_GAP_MS = 500;

/** Byte counters at one moment. */
export interface Reading {
  readonly ms: number;
  readonly received: number;
  readonly sent: number;
}

/** The last reading, and the recent rates in bytes a second, oldest first. */
export interface Traffic extends Reading {
  readonly receiving: readonly number[];
  readonly sending: readonly number[];
}

export function advance(before: Traffic | undefined, now: Reading): Traffic {
  const gap = now.ms - (before?.ms ?? -Infinity);
  // A driver that is reloaded starts its counters again.
  if (
    !before || gap > MAX_GAP_MS || now.received < before.received ||
    now.sent < before.sent
  ) {
    return { ...now, receiving: [], sending: [] };
  }
  if (gap < MIN_GAP_MS) return before;
  const extend = (rates: readonly number[], bytes: number): number[] =>
    [...rates, Math.round(bytes * 1000 / gap)].slice(-SAMPLES);
  return {
    ...now,
    receiving: extend(before.receiving, now.received - before.received),
    sending: extend(before.sending, now.sent - before.sent),
  };
}
