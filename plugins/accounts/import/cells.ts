import type { CsvRecord } from "./csv.ts";

/** A cell without the blanks round it, and without the invisible characters that pasting leaves. */
export const tidy = (cell = ""): string =>
  cell.replace(/[\u00AD\u200B\u200E\u200F\u2060\uFEFF]/g, "").trim()
    .normalize("NFC");

/** The cells that hold anything. */
export const filledCells = ({ cells }: CsvRecord): string[] =>
  cells.map((cell) => tidy(cell)).filter(Boolean);

/** What people, spreadsheets and databases write where they have no value. */
export const meansNothing = (text: string): boolean =>
  /^(-+|[–—?]+|n\/a|none|null|nan|undefined|tbd|\\N|#(N\/A|REF!|VALUE!|NAME\?))$/i
    .test(text);

/** csvde writes text that is not ASCII as the bytes of its UTF-8, as in `X'4ac3b67267'`. */
export function withoutHex(cell: string): string {
  const [, digits] = /^X'((?:[0-9a-f]{2})+)'$/i.exec(cell) ?? [];
  return digits ? new TextDecoder().decode(Uint8Array.fromHex(digits)) : cell;
}

const YES = /^(true|yes|y|1|x|on|s[ií]|verdadero|wahr|ja|vrai|oui)$/i;
const NO = /^(false|no|n|0|off|falso|falsch|nein|faux|non)$/i;

/** A yes or a no, also as a spreadsheet in another language saves one. */
export const truthOf = (text: string): boolean | undefined =>
  YES.test(text) ? true : NO.test(text) ? false : undefined;
