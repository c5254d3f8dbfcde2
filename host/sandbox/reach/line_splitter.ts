/** Of a longer line, the rest is left out. */
export const MAX_LINE_CHARS = 1024 * 1024;

/** Joins pieces of text into lines. */
export class LineSplitter {
  readonly #maxChars: number;
  #begun = "";

  constructor(maxChars: number = MAX_LINE_CHARS) {
    this.#maxChars = maxChars;
  }

  /** The lines that this piece completes. */
  add(text: string): string[] {
    const lines = (this.#begun + text).split("\n").map((line) =>
      line.slice(0, this.#maxChars)
    );
    this.#begun = lines.pop() ?? "";
    return lines;
  }

  /** The last line, if no line break ended it. */
  rest(): string[] {
    return this.#begun ? [this.#begun] : [];
  }
}
