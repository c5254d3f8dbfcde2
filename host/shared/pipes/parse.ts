import type { z } from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";

const TYPES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  bigint: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "an object",
  record: "an object",
};
const UNITS: Readonly<Record<string, string>> = {
  string: " character(s)",
  array: " value(s)",
};
const REQUIRED = "is required";
const NOT_ACCEPTED = "is not in a form that is accepted here";

/** A complaint that starts like this goes on from the name of its field. */
const PREDICATE = /^(is|must|takes) /;

function limit(word: string, bound: number | bigint, origin: string): string {
  const unit = UNITS[origin];
  return `must ${unit ? "have" : "be"} ${word} ${bound}${unit ?? ""}`;
}

/** A value that fits no alternative is judged by the one whose type it has. */
function wordUnion(alternatives: readonly z.core.$ZodIssue[][]): string {
  const issues = alternatives.flatMap((issues) => issues.slice(0, 1));
  const types = issues.flatMap((issue) =>
    issue.code === "invalid_type" && issue.path.length === 0
      ? TYPES[issue.expected] ?? []
      : []
  );
  if (types.length > 0 && types.length === issues.length) {
    return `must be ${[...new Set(types)].join(" or ")}`;
  }
  const inner = issues.filter(({ path }) => path.length > 0);
  const [only] = inner;
  return only && inner.length === 1
    ? `is wrong: ${sentenceOf(only)}`
    : NOT_ACCEPTED;
}

/** Our words for what is wrong with a value. They never quote it, since it may be a password. */
export function wordIssue(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return REQUIRED;
  switch (issue.code) {
    case "invalid_type": {
      const type = TYPES[issue.expected];
      return type ? `must be ${type}` : NOT_ACCEPTED;
    }
    case "too_small": {
      const word = issue.inclusive ? "at least" : "more than";
      return limit(word, issue.minimum, issue.origin);
    }
    case "too_big": {
      const word = issue.inclusive ? "at most" : "less than";
      return limit(word, issue.maximum, issue.origin);
    }
    case "invalid_value":
      return `must be one of: ${issue.values.map(String).join(", ")}`;
    case "unrecognized_keys":
      return `takes no ${issue.keys.join(" or ")}`;
    case "invalid_key":
      return `is not accepted as a name: it ${issue.issues[0]?.message}`;
    case "invalid_union":
      return "options" in issue && Array.isArray(issue.options)
        ? `must be one of: ${issue.options.join(", ")}`
        : wordUnion(issue.errors);
    default:
      return NOT_ACCEPTED;
  }
}

/** The field at fault, and what is wrong with it. */
function sentenceOf({ path, message }: z.core.$ZodIssue): string {
  const field = path.join(".");
  if (PREDICATE.test(message)) return `${field || "it"} ${message}`;
  return field ? `${field}: ${message}` : message;
}

/** Parses a value, or throws an `invalid` Problem that names `subject` and the field at fault. */
export function parse<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const result = schema.safeParse(value, {
    error: wordIssue,
    reportInput: true,
  });
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  // A schema's own words for a wrong type would mislead about a value that is not there at all.
  const isMissing = issue.input === undefined && issue.code !== "custom" &&
    PREDICATE.test(issue.message);
  const sentence = sentenceOf(
    isMissing ? { ...issue, message: REQUIRED } : issue,
  );
  throw new Problem("invalid", `${subject}: ${sentence}`, {
    field: issue.path.join(".") || undefined,
  });
}
