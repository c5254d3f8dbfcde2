import { Problem } from "../../../plugins/sdk/problem.ts";

const PIECE = /\s+|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|(.)/gs;

/** Splits a command line at blanks, honouring quotes and backslashes. Nothing is expanded. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let inWord = false;
  for (
    const [, single, double, escaped, plain, stray] of line.matchAll(PIECE)
  ) {
    if (stray) {
      throw new Problem(
        "invalid",
        `The command has an unclosed ${stray}`,
      );
    }
    const text = single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ??
      plain;
    if (text !== undefined) words.push((inWord ? words.pop() : "") + text);
    inWord = text !== undefined;
  }
  return words;
}
