import { withinTime } from "./time_limit.ts";

const PATTERN_MS = 250;

/** Whether a manifest's pattern matches the whole text. A pattern that takes too long does not. */
export function matchesWhole(pattern: string, text: string): boolean {
  try {
    return withinTime(
      PATTERN_MS,
      () => new RegExp(`^(?:${pattern})$`, "u").test(text),
    );
  } catch {
    return false;
  }
}

/** The first group of a pattern's first match, where `^` and `$` match at each line. */
export function firstGroup(pattern: string, text: string): string | undefined {
  return withinTime(
    PATTERN_MS,
    () => new RegExp(pattern, "mu").exec(text)?.[1],
  );
}
