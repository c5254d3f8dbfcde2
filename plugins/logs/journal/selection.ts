// From a person's filters to journalctl's options.
import {
  type PageRequest,
  type Params,
  Problem,
  type ResourceStack,
} from "@tickbird/sdk";

/** syslog's names, from the worst. */
export const PRIORITIES = "emerg alert crit err warning notice info debug"
  .split(" ");

export function isCursor(text: string): boolean {
  return /^[a-z]=[0-9a-f]+(;[a-z]=[0-9a-f]+)*$/.test(text);
}

/** journalctl matches bytes, so it knows the other case only of a letter in ASCII. */
function literal(character: string): string {
  if (/[ -~]/.test(character)) return character.replace(/\W/, "\\$&");
  const cases = [character, character.toLowerCase(), character.toUpperCase()];
  return `(?:${[...new Set(cases)].join("|")})`;
}

/** A PCRE pattern for messages that hold all the words, taken literally. */
export function patternFor(search: string): string | undefined {
  const words = search.toWellFormed().split(/[\s\p{Cc}]+/u).filter(Boolean)
    .map((word) => [...word].map(literal).join(""));
  return words.length > 1
    ? `^${words.map((word) => `(?=[\\s\\S]*?${word})`).join("")}`
    : words[0];
}

function secondsOf(time: string | undefined): string | undefined {
  return time && (Math.max(0, Date.parse(time)) / 1000).toFixed(3);
}

/** Throws for a value that cannot be right, naming its filter. */
export function selectionOf(
  { filters, search, before, after }: PageRequest,
  resources: ResourceStack,
): Params {
  const { priority, boot, since, until } = filters;
  const unit = filters.unit?.trim() || undefined;
  const cursor = before ?? after;
  const refuse = (field: string, key: string, detail = ""): never => {
    throw new Problem("invalid", resources.format(key, detail), { field });
  };
  if (unit && !/^(?!-[^.])[\w:.@\\-]{1,247}$/.test(unit)) {
    refuse("unit", "Error.unit", unit);
  }
  const level = PRIORITIES.findIndex((name, index) =>
    priority === name || priority === `${index}`
  );
  if (priority && level < 0) {
    refuse("priority", "Error.priority", PRIORITIES.join(", "));
  }
  if (boot && !/^([0-9a-f]{32}|-?\d{1,6})$/.test(boot)) {
    refuse("boot", "Error.boot", boot);
  }
  if (since && until && since > until) refuse("until", "Error.order");
  if (cursor && !isCursor(cursor)) {
    refuse(before ? "before" : "after", "Error.cursor");
  }
  return {
    unit,
    boot,
    cursor,
    priority: priority ? level : undefined,
    // journalctl takes a cursor or a time to start from, but not both.
    since: cursor ? undefined : secondsOf(since),
    until: secondsOf(until),
    pattern: patternFor(search),
  };
}
