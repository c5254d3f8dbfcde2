/** A font as a resource names it. `family` is unchecked text, such as `SansSerif`. */
export interface Font {
  family: string;
  bold: boolean;
  italic: boolean;
  /** In points. */
  size: number;
}

/** How a typed getter reads trimmed text. `decode` gives `undefined` for text of another type. */
export interface ValueType<T> {
  readonly expected: string;
  decode(text: string): T | undefined;
}

const DEFAULT_FONT_SIZE = 12;

export const INTEGER: ValueType<number> = {
  expected: "an integer",
  decode(text: string): number | undefined {
    const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
    // Adding zero turns -0 into 0.
    return Number.isSafeInteger(value) ? value + 0 : undefined;
  },
};

export const FLOAT: ValueType<number> = {
  expected: "a number",
  decode(text: string): number | undefined {
    const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[fd]?$/i.test(text);
    const value = decimal ? parseFloat(text) : NaN;
    return Number.isFinite(value) ? value : undefined;
  },
};

export const BOOLEAN: ValueType<boolean> = {
  expected: "true or false",
  decode: (text: string): boolean => text.toLowerCase() === "true",
};

/** As `Color.decode`: a 32-bit integer in hexadecimal, octal or decimal, of which 24 bits count. */
export const COLOR: ValueType<string> = {
  expected: "a colour such as #99cccc",
  decode(text: string): string | undefined {
    const match = /^([+-]?)(?:(?:#|0x)([\da-f]+)|(0[0-7]*)|([1-9]\d*))$/i.exec(
      text,
    );
    if (!match) return undefined;
    const [, sign, hex, octal, decimal] = match;
    const value = parseInt(
      `${sign}${hex ?? octal ?? decimal}`,
      hex ? 16 : octal ? 8 : 10,
    );
    if (value !== (value | 0)) return undefined;
    return `#${(value & 0xffffff).toString(16).padStart(6, "0")}`;
  },
};

/** As `Font.decode`: a family, then optionally a style and a size, joined by hyphens or spaces. */
export const FONT: ValueType<Font> = {
  expected: "a font such as SansSerif-bold-12",
  decode(text: string): Font | undefined {
    const separator = text.lastIndexOf("-") > text.lastIndexOf(" ") ? "-" : " ";
    const words = text.split(separator);
    const takeLast = (pattern: RegExp): string | undefined =>
      words.length > 1 && pattern.test(words.at(-1) ?? "")
        ? words.pop()
        : undefined;
    const size = Number(takeLast(/^\+?\d{1,9}$/)) || DEFAULT_FONT_SIZE;
    const style =
      takeLast(/^(plain|bold|italic|bolditalic)$/i)?.toLowerCase() ?? "";
    if (style === "") takeLast(/^$/);
    const family = words.join(separator);
    if (family === "") return undefined;
    return {
      family,
      bold: style.includes("bold"),
      italic: style.includes("italic"),
      size,
    };
  },
};

/** A class name or a path. */
export const NAME: ValueType<string> = {
  expected: "a name",
  decode: (text: string): string | undefined => text || undefined,
};

/** Converts points to whole CSS pixels. */
export function pointsToPixels(points: number): number {
  return Math.round(points * 96 / 72);
}
