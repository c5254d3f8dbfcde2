import { Problem } from "../../plugins/sdk/problem.ts";

export interface Allowance {
  /** What may be spent at once. */
  readonly burst: number;
  readonly perSecond: number;
  /** What is counted, as in "messages". */
  readonly unit: string;
}

/** Gives a function that spends from a refilling allowance, and throws when that is used up. */
export function budget(
  { burst, perSecond, unit }: Allowance,
  now: () => number = Date.now,
): (amount: number) => void {
  let left = burst;
  let since = now();
  return (amount) => {
    left = Math.min(burst, left + perSecond * (now() - since) / 1000) - amount;
    since = now();
    if (left < 0) throw new Problem("throttled", `it sent too many ${unit}`);
  };
}
