import { choiceFormat } from "./choice_format.ts";
import { dateFormat } from "./date_format.ts";
import { numberFormat } from "./number_format.ts";
import { quote, ResourceError } from "./resource_error.ts";

/** An argument as it appears in a message. */
export interface FormattedArgument {
  readonly text: string;
  /** For identifiers: the same, except that a plain `{n}` leaves a number unlocalised. */
  readonly literal: string;
}

/** Text of the pattern itself, or an argument. */
type MessagePart = string | FormattedArgument;

type Field = (args: readonly unknown[], depth: number) => MessagePart[];

const MAX_CHOICE_DEPTH = 20;
const MAX_CACHED = 1000;
const compiled = new Map<string, readonly (string | Field)[]>();

/**
 * Fills in a `java.text.MessageFormat` pattern. Throws a `ResourceError` if the pattern is
 * malformed, or if an argument is not of the type that its format needs.
 */
export function formatMessage(
  pattern: string,
  args: readonly unknown[],
  locale: string = "en",
): string {
  return formatMessageParts(pattern, args, locale)
    .map((part) => typeof part === "string" ? part : part.text)
    .join("");
}

/** As `formatMessage`, but keeps the arguments apart from the pattern's own text. */
export function formatMessageParts(
  pattern: string,
  args: readonly unknown[],
  locale: string,
): MessagePart[] {
  return fill(compile(pattern, locale), args, 0);
}

function fill(
  pieces: readonly (string | Field)[],
  args: readonly unknown[],
  depth: number,
): MessagePart[] {
  return pieces.flatMap((piece) =>
    typeof piece === "string" ? piece : piece(args, depth)
  );
}

// Cached because making an Intl formatter costs far more than using one.
function compile(pattern: string, locale: string): readonly (string | Field)[] {
  const id = `${locale}\0${pattern}`;
  let pieces = compiled.get(id);
  if (!pieces) {
    pieces = parse(pattern, locale);
    if (compiled.size >= MAX_CACHED) compiled.clear();
    compiled.set(id, pieces);
  }
  return pieces;
}

function parse(pattern: string, locale: string): (string | Field)[] {
  const pieces: (string | Field)[] = [];
  let text = "";
  let quoted = false;
  for (let at = 0; at < pattern.length; at++) {
    const char = pattern.charAt(at);
    if (char === "'") {
      if (pattern[at + 1] === "'") text += pattern.charAt(++at);
      else quoted = !quoted;
    } else if (char === "{" && !quoted) {
      const end = closingBrace(pattern, at);
      pieces.push(text, parseField(pattern.slice(at + 1, end), usable(locale)));
      text = "";
      at = end;
    } else {
      text += char;
    }
  }
  return [...pieces, text];
}

function closingBrace(pattern: string, start: number): number {
  let open = 0;
  let quoted = false;
  for (let at = start; at < pattern.length; at++) {
    if (pattern[at] === "'") quoted = !quoted;
    else if (quoted) continue;
    else if (pattern[at] === "{") open++;
    else if (pattern[at] === "}" && --open === 0) return at;
  }
  throw new ResourceError(
    `a brace is not closed in the format ${quote(pattern)}`,
  );
}

function parseField(source: string, locale: string): Field {
  const fault = (reason: string): ResourceError =>
    new ResourceError(`format ${quote(`{${source}}`)} ${reason}`);
  const [position = "", typeName = "", ...rest] = source.split(",");
  if (!/^\+?\d{1,9}$/.test(position)) {
    throw fault("does not start with an argument number");
  }
  const index = Number(position);
  const type = typeName.trim().toLowerCase();
  const style = rest.join(",");

  const numeric = (value: unknown): number | bigint => {
    if (isNumeric(value)) return value;
    throw fault(`needs a number, not ${quote(String(value))}`);
  };
  const instant = (value: unknown): Date => {
    const date = value instanceof Date
      ? value
      : new Date(isNumeric(value) ? Number(value) : NaN);
    if (Number.isNaN(date.getTime())) {
      throw fault(`needs a date, not ${quote(String(value))}`);
    }
    return date;
  };
  const field = (
    render: (
      value: unknown,
      args: readonly unknown[],
      depth: number,
    ) => MessagePart[],
  ): Field =>
  (args, depth) => {
    const value = args[index];
    if (value === undefined) return [`{${index}}`];
    return value === null ? argument("null") : render(value, args, depth);
  };

  switch (type) {
    case "": {
      let formatNumber: ((value: number | bigint) => string) | undefined;
      let formatDate: ((date: Date) => string) | undefined;
      return field((value) => {
        if (isNumeric(value)) {
          formatNumber ??= numberFormat("", locale);
          return argument(formatNumber(value), String(value));
        }
        if (!(value instanceof Date)) return argument(String(value));
        formatDate ??= dateFormat("both", "short", locale);
        return argument(formatDate(instant(value)));
      });
    }
    case "number": {
      const format = numberFormat(style, locale);
      return field((value) => argument(format(numeric(value))));
    }
    case "date":
    case "time": {
      const format = dateFormat(type, style, locale);
      return field((value) => argument(format(instant(value))));
    }
    case "choice": {
      const choose = choiceFormat(style);
      return field((value, args, depth) => {
        if (depth >= MAX_CHOICE_DEPTH) throw fault("is nested too deeply");
        const chosen = choose(numeric(value));
        // Without a brace the text is final, and keeps its apostrophes.
        return chosen.includes("{")
          ? fill(compile(chosen, locale), args, depth + 1)
          : [chosen];
      });
    }
    default:
      throw fault("is not of type number, date, time or choice");
  }
}

function argument(text: string, literal: string = text): MessagePart[] {
  return [{ text, literal }];
}

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

// Intl throws for a malformed tag, and answers an unknown one in the machine's own language.
function usable(locale: string): string {
  try {
    return Intl.NumberFormat.supportedLocalesOf(
      locale.replaceAll("_", "-"),
    )[0] ?? "en";
  } catch {
    return "en";
  }
}
