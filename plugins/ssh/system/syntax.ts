// The lines of an sshd_config file: reading them, and changing some while the rest keep their bytes.

export interface Line {
  /** The keyword as it is written. */
  readonly name: string;
  /** The keyword in lower case, and under its present name. */
  readonly key: string;
  readonly words: readonly string[];
  /** The first line is 1. */
  readonly line: number;
}

const OLD_NAMES = new Map([
  ["challengeresponseauthentication", "kbdinteractiveauthentication"],
  ["skeyauthentication", "kbdinteractiveauthentication"],
  ["dsaauthentication", "pubkeyauthentication"],
  ["pubkeyacceptedkeytypes", "pubkeyacceptedalgorithms"],
  ["hostbasedacceptedkeytypes", "hostbasedacceptedalgorithms"],
  ["keepalive", "tcpkeepalive"],
]);

/** Splits arguments as OpenSSH does. A `#` starts a comment only at the start of a word. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  for (let at = 0; at < text.length; at++) {
    const sign = text.charAt(at);
    const next = text.charAt(at + 1);
    if (word === undefined && sign === "#") break;
    if (!quote && (sign === " " || sign === "\t")) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    word ??= "";
    if (sign === "\\" && (/['"\\]/.test(next) || (!quote && next === " "))) {
      word += next;
      at++;
    } else if (sign === quote) quote = "";
    else if (!quote && (sign === '"' || sign === "'")) quote = sign;
    else word += sign;
  }
  return word === undefined ? words : [...words, word];
}

/** The inverse of `splitWords`. */
export function joinWords(words: readonly string[]): string {
  return words.map((word) =>
    /^$|^[#=]|[\s'"\\]/.test(word)
      ? `"${word.replace(/["\\]/g, "\\$&")}"`
      : word
  ).join(" ");
}

export function parseLines(text: string): Line[] {
  return text.split("\n").flatMap((content, index) => {
    const [, name, rest = ""] =
      /^[ \t\r]*"?([A-Za-z]\w*)"?(?:[ \t]*=|[ \t])(.*)$/s.exec(content) ?? [];
    if (!name) return [];
    const lower = name.toLowerCase();
    const words = splitWords(rest.trimEnd());
    return { name, key: OLD_NAMES.get(lower) ?? lower, words, line: index + 1 };
  });
}

/** Turns the lines with these numbers into comments. */
export function commentOut(text: string, lines: readonly number[]): string {
  return text.split("\n").map((content, index) =>
    lines.includes(index + 1) ? `#${content}` : content
  ).join("\n");
}

/**
 * Gives a keyword one line ahead of any `Match` or `Include`, or no line if there are no words.
 * What follows a `Match` or an `Include` is left as it is.
 */
export function setLine(
  text: string,
  { name, words }: Pick<Line, "name" | "words">,
): string {
  const contents = text === "" ? [] : text.replace(/\n$/, "").split("\n");
  const lines = parseLines(text);
  const end = lines.find(({ key }) => key === "match" || key === "include")
    ?.line ?? contents.length + 1;
  const old = lines
    .filter(({ key, line }) => key === name.toLowerCase() && line < end)
    .map(({ line }) => line);
  const fresh = words.length > 0 ? [`${name} ${joinWords(words)}`] : [];
  return contents.filter((_, index) => !old.includes(index + 1))
    .toSpliced((old[0] ?? end) - 1, 0, ...fresh)
    .map((content) => `${content}\n`).join("");
}
