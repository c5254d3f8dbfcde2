// The moment at which a grant, a key or a token stops working.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";

export interface Expiring {
  /** In ISO form. What has none does not expire. */
  readonly expires?: string | null;
}

export function hasExpired({ expires }: Expiring): boolean {
  return !!expires && Date.parse(expires) <= Date.now();
}

const SECONDS_IN = {
  ...{ s: 1, second: 1, min: 60, minute: 60, h: 3600, hour: 3600 },
  ...{ d: 86_400, day: 86_400, w: 604_800, week: 604_800 },
};
const SPAN = /^(\d{1,9}) ?([a-z]+?)s?$/i;
const DAY_AND_TIME =
  /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/;
const LATEST = Date.parse("9999-12-31T23:59:59Z");

/** Gives NaN for text that names no moment. */
function millisecondsOf(text: string, now: number): number {
  const [, count, unit] = SPAN.exec(text) ?? [];
  if (unit) {
    return now +
      Number(count) * (own(SECONDS_IN, unit.toLowerCase()) ?? NaN) * 1000;
  }
  const [isWellFormed, offset] = DAY_AND_TIME.exec(text) ?? [];
  if (!isWellFormed) return NaN;
  try {
    // Unlike Date, Temporal does not take 30 February for a day in March.
    const moment = offset ? Temporal.Instant.from(text) : Temporal.PlainDateTime
      .from(text).toZonedDateTime(Temporal.Now.timeZoneId());
    return moment.epochMilliseconds;
  } catch {
    return NaN;
  }
}

/**
 * Reads a span from now, such as `8h` or `90 days`, or a day with or without a time, which is in the
 * machine's zone unless it has an offset. It gives the moment in ISO form, and nothing for `never`.
 */
export function expiryOf(text = "never", now = Date.now()): string | undefined {
  if (text.toLowerCase() === "never") return undefined;
  const moment = millisecondsOf(text, now);
  if (moment <= LATEST) return new Date(moment).toISOString();
  throw new Problem(
    "invalid",
    `The expiry ${text} is neither a span such as 8h or 90d, nor a date such as 2031-05-17`,
  );
}

export function requireFuture(text: string | undefined): void {
  if (!hasExpired({ expires: expiryOf(text) })) return;
  throw new Problem("conflict", `The expiry, ${text}, has passed`, {
    phrase: ["expiryPassed", text ?? ""],
  });
}

/** Takes a leading `--expires WHEN` off a built-in's arguments. */
export function splitExpiry(
  args: readonly string[],
): { when?: string; rest: readonly string[] } {
  const [first, when, ...rest] = args;
  return first === "--expires" ? { when, rest } : { rest: args };
}
