import { Problem } from "../../../plugins/sdk/problem.ts";

/** Reads the value of `--keep-log`. */
export function parseKeepLog(text: string): number {
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new Problem(
    "invalid",
    `--keep-log: ${text} is not a number of days from 1 to 99999`,
  );
}
