import { Problem } from "../../../plugins/sdk/problem.ts";

export interface Allowance {
  /** What may be spent at once. */
  readonly burst: number;
  readonly perSecond: number;
  /** What is counted, as in "messages". */
  readonly unit: string;
}

/**
 * Gives a function that spends from a refilling allowance, and throws when that is used up. What is
 * refused costs nothing. The clock is one that setting the time does not move.
 */
export function budget(
  { burst, perSecond, unit }: Allowance,
  now: () => number = () => performance.now(),
): (amount: number) => void {
  let left = burst;
  let since = now();
  return (amount) => {
    const time = now();
    left = Math.min(burst, left + perSecond * (time - since) / 1000);
    since = time;
    if (left < amount) {
      throw new Problem("throttled", `it sent too many ${unit}`);
    }
    left -= amount;
  };
}
