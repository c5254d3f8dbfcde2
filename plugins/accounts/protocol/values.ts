// SysAdm's clients send numbers, booleans and lists as strings, or as what they are.
import { Problem, z } from "@tickbird/sdk";
import { calendarDate, DAY_SECONDS, isoDateOf } from "../system/days.ts";

const YEAR_10000 = Date.UTC(10_000) / 1000;

export const Text = z.union(
  [z.string(), z.int().transform(String)],
  "must be text",
);

export const Flag = z.union(
  [z.boolean(), z.stringbool()],
  "must be true or false",
);

export const Names = z.union([
  z.array(Text),
  Text.transform((text) => text.split(",")),
], "must be a list of names")
  .transform((names) => names.map((name) => name.trim()).filter(Boolean));

/** An empty string stands for a field that the client left alone. */
export const Optional = Text.optional().transform((text) => text || undefined);

/** Why digits cannot be meant as Unix seconds. Whatever `usershow` gives is a whole day, or 1. */
function doubtAbout(text: string): string | undefined {
  const seconds = /^\d+$/.test(text) ? Number(text) : 0;
  const isShown = seconds === 1 ||
    (seconds % DAY_SECONDS === 0 && seconds < YEAR_10000);
  if (isShown || (seconds >= 1e8 && seconds < 1e11)) return undefined;
  return seconds < 1e8
    ? `${text} as Unix seconds is in ${
      new Date(seconds * 1000).getUTCFullYear()
    }; write a date with dashes, as yyyy-mm-dd`
    : `${text} is too large for Unix seconds; if it is milliseconds, divide it by 1000`;
}

/** Unix seconds, `dd-mmm-yyyy` or an ISO date, as an ISO date in UTC. `0` gives "", for none. */
export function dateOf(text: string): string | undefined {
  if (/^0+$/.test(text)) return "";
  if (/^\d+$/.test(text)) {
    return isoDateOf(Math.floor(Number(text) / DAY_SECONDS));
  }
  const [, day = "", month = "", year = ""] =
    /^(\d\d?)-([a-z]{3})-(\d{4})$/i.exec(text) ?? [];
  if (year) return calendarDate(year, month, day);
  const [, isoYear = "", isoMonth = "", isoDay = ""] =
    /^(\d{4})-(\d\d)-(\d\d)$/.exec(text) ?? [];
  return calendarDate(isoYear, isoMonth, isoDay);
}

export const When = Optional.transform((text, context) => {
  const date = text && dateOf(text);
  const message = text &&
    (date === undefined
      ? "must be Unix seconds, dd-mmm-yyyy, yyyy-mm-dd or 0"
      : doubtAbout(text));
  if (message) context.addIssue({ code: "custom", message });
  return date;
}).describe("Unix seconds, dd-mmm-yyyy or an ISO date, in UTC; 0 for none.");

/** Refuses what only FreeBSD has, and anything unknown, since ignoring it would hide a mistake. */
export function refuseOthers(others: Record<string, unknown>): void {
  for (const [field, value] of Object.entries(others)) {
    if (field === "class" && value === "") continue;
    const reason = field === "class"
      ? "Linux has no login classes"
      : field.startsWith("personacrypt")
      ? "Linux has no PersonaCrypt"
      : "there is no such argument";
    throw new Problem("invalid", `${field}: ${reason}`, { field });
  }
}
