// Cron's five fields, as Debian's cron reads them. The libraries accept more than it does, and
// combine the two day fields by another rule, so they are given only what has been checked here.
import cronstrue from "cronstrue";

interface Field {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  /** The names of its values, from `min` up. */
  readonly names?: readonly string[];
}

const FIELDS: readonly Field[] = [
  { name: "minute", min: 0, max: 59 },
  { name: "hour", min: 0, max: 23 },
  { name: "day", min: 1, max: 31 },
  {
    name: "month",
    min: 1,
    max: 12,
    names: "jan feb mar apr may jun jul aug sep oct nov dec".split(" "),
  },
  {
    name: "weekday",
    min: 0,
    max: 7,
    names: "sun mon tue wed thu fri sat".split(" "),
  },
];

export const AT_BOOT = "@reboot";
const NICKNAMES = new Map([
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
  ["@monthly", "0 0 1 * *"],
  ["@weekly", "0 0 * * 0"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@hourly", "0 * * * *"],
]);

const RANGE = /^(?:\*|([a-z\d]+)-([a-z\d]+))(?:\/(\d+))?$|^([a-z\d]+)$/i;

export interface Fault {
  /** The end of a resource key: a field's name, `fields`, `nickname` or `backwards`. */
  readonly kind: string;
  readonly text: string;
}

export interface Schedule {
  /** The five fields as they are written. */
  readonly fields: readonly string[];
  /** The values of each field, in order. Sunday is 0. */
  readonly values: readonly (readonly number[])[];
  /** Whether the day and the weekday must both match. Otherwise either will do. */
  readonly needsBothDays: boolean;
}

function numberOf(word: string, { min, max, names = [] }: Field): number {
  const index = names.indexOf(word.toLowerCase());
  const value = index >= 0 ? min + index : /^\d+$/.test(word) ? +word : NaN;
  return value >= min && value <= max ? value : NaN;
}

function valuesOf(text: string, field: Field): number[] | Fault {
  const values = new Set<number>();
  for (const part of text.split(",")) {
    const [whole, from, to, step = "1", only] = RANGE.exec(part) ?? [];
    const first = numberOf(only ?? from ?? `${field.min}`, field);
    const last = numberOf(only ?? to ?? `${field.max}`, field);
    if (!whole || Number.isNaN(first + last) || +step === 0) {
      return { kind: field.name, text };
    }
    if (first > last) return { kind: "backwards", text: part };
    for (let value = first; value <= last; value += +step) {
      values.add(field.name === "weekday" ? value % 7 : value);
    }
  }
  return [...values].sort((a, b) => a - b);
}

export function parseSchedule(text: string): Schedule | typeof AT_BOOT | Fault {
  if (text === AT_BOOT) return AT_BOOT;
  const fields = (NICKNAMES.get(text) ?? text).split(/[ \t]+/);
  if (fields[0]?.startsWith("@")) return { kind: "nickname", text };
  if (fields.length !== FIELDS.length) return { kind: "fields", text };
  const values: number[][] = [];
  for (const [index, field] of FIELDS.entries()) {
    const found = valuesOf(fields[index] ?? "", field);
    if (!Array.isArray(found)) return found;
    values.push(found);
  }
  // Cron looks only at the first character, so `*/2` counts as a star too.
  const needsBothDays = [2, 4].some((at) => fields[at]?.startsWith("*"));
  return { fields, values, needsBothDays };
}

export function faultOf(text: string): Fault | undefined {
  const parsed = parseSchedule(text);
  return parsed !== AT_BOOT && "kind" in parsed ? parsed : undefined;
}

/**
 * Whether cron itself refuses a schedule. It takes a range that runs backwards, which matches
 * nothing, and it drops whatever follows a field, so that `3#1` is every Wednesday.
 */
export function cronRefuses(text: string): boolean {
  if (text.startsWith("@")) return !!faultOf(text);
  const fields = text.split(/[ \t]+/);
  return fields.length !== FIELDS.length || FIELDS.some((field, index) => {
    const [read = ""] = /^[a-z\d*,/-]*/i.exec(fields[index] ?? "") ?? [];
    return read.split(",").some((part) => {
      const found = valuesOf(part, field);
      return !Array.isArray(found) && found.kind !== "backwards";
    });
  });
}

/** A field in a form for which the library's words are true. */
function plainField(
  { fields, values, needsBothDays }: Schedule,
  index: number,
): string {
  const [text = "", all = []] = [fields[index], values[index]];
  const size = [60, 24, 31, 12, 7][index] ?? 0;
  if (all.length === size) return "*";
  // "Every 45 minutes" would be wrong for `*/45`, which starts again with each hour.
  const step = Number(/^\*\/(\d+)$/.exec(text)?.[1]);
  if (index < 2 && size % step === 0 && step < size) return text;
  const [first = 0, last = 0] = [all[0], all.at(-1)];
  const isRun = all.length > 2 && last - first === all.length - 1;
  return isRun && (needsBothDays || index !== 4)
    ? `${first}-${last}`
    : all.join(",");
}

export function wordsFor(schedule: Schedule): string {
  const fields = FIELDS.map((_, index) => plainField(schedule, index));
  // Where either day field will do, one that matches every day makes the other pointless.
  if (!schedule.needsBothDays && (fields[2] === "*" || fields[4] === "*")) {
    fields[2] = fields[4] = "*";
  }
  const words: string = cronstrue.toString(fields.join(" "), {
    use24HourTimeFormat: true,
    logicalAndDayFields: schedule.needsBothDays,
  });
  const isDaily = fields.slice(2).every((field) => field === "*");
  return isDaily && /^At \d\d:/.test(words) ? `${words}, every day` : words;
}
