// Which resource keys a plugin's code could ask for, as far as the strings in its source tell.
import { decodeText } from "../../../resources/mod.ts";

const SOURCE_FILE = /(?<![_.]test)\.[cm]?[jt]s$/;
/** A string that could be all or part of a key, and any `+` beside it. */
const LITERAL = /(\+\s*)?(["'`])([^\s"'`]+)\2(?=(\s*\+)?)/g;
const HOLE = /\$\{(?:[^{}]|\{[^{}]*\})*\}/g;
const TEMPLATE = new RegExp(`\`((?:[\\w.-]|${HOLE.source})+)\``, "g");

/** `parts` are a key's fixed pieces, with anything between them. */
function patternOf(parts: readonly string[]): RegExp[] {
  // Pieces such as a lone dot or a unit's letter would match keys that have nothing to do with them.
  const isTelling = parts.some((part) =>
    /^[A-Za-z]\w\w|\.[A-Za-z]|[A-Za-z]\./.test(part)
  );
  return isTelling
    ? [new RegExp(`^${parts.map((part) => RegExp.escape(part)).join(".*")}$`)]
    : [];
}

export class CodeMentions {
  readonly #literals = new Set<string>();
  readonly #patterns: RegExp[] = [];
  /** Whether some key may be put together from variables alone, as `${kind}.${name}`. */
  #joinsWords = false;

  constructor(files: ReadonlyMap<string, Uint8Array>) {
    for (const [path, bytes] of files) {
      if (SOURCE_FILE.test(path)) this.#read(decodeText(bytes));
    }
  }

  /** Whether the code holds this very string. */
  has(word: string): boolean {
    return this.#literals.has(word);
  }

  /** Whether the code could make this string. */
  mayMake(key: string): boolean {
    const [first = ""] = key.split(".");
    return this.has(key) || (this.#joinsWords && this.has(first)) ||
      this.#patterns.some((pattern) => pattern.test(key));
  }

  #read(source: string): void {
    for (const [, before, , text = "", after] of source.matchAll(LITERAL)) {
      this.#literals.add(text);
      const isOpenAtStart = !!before || text.startsWith(".");
      const isOpenAtEnd = !!after || text.endsWith(".");
      if (!isOpenAtStart && !isOpenAtEnd) continue;
      if (text === "." && before && after) this.#joinsWords = true;
      this.#patterns.push(
        ...patternOf([
          ...isOpenAtStart ? [""] : [],
          text,
          ...isOpenAtEnd ? [""] : [],
        ]),
      );
    }
    for (const [, template = ""] of source.matchAll(TEMPLATE)) {
      const parts = template.split(HOLE);
      if (parts.length > 2 && /^\.+$/.test(parts.join(""))) {
        this.#joinsWords = true;
      }
      this.#patterns.push(...patternOf(parts));
    }
  }
}
