import { Problem } from "../../../plugins/sdk/problem.ts";
import type { WhoNeedsFactor } from "../../broker/factors/factors.ts";

const MAX_HOURS = 24 * 365;

export function parseSecondFactor(
  text: string | undefined,
): WhoNeedsFactor | undefined {
  if (text === undefined || text === "administrators" || text === "everyone") {
    return text;
  }
  throw new Problem(
    "invalid",
    `--second-factor takes administrators or everyone, not ${text}`,
  );
}

export function parseSessionLifetime(
  text: string | undefined,
): number | undefined {
  if (text === undefined) return undefined;
  const hours = /^\d*\.?\d+$/.test(text) ? Number(text) : 0;
  if (hours > 0 && hours <= MAX_HOURS) return hours;
  throw new Problem(
    "invalid",
    `--session-lifetime takes a number of hours above 0 and up to ${MAX_HOURS}, such as 8 or 0.5, not ${text}`,
  );
}
