import { decodeText } from "@tickbird/sdk";

export const ENCODINGS = [
  "auto",
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "windows-1253",
  "windows-1254",
  "macintosh",
  "shift_jis",
  "gbk",
  "big5",
  "euc-kr",
] as const;
export type Encoding = typeof ENCODINGS[number];

/** Stands where bytes could not be decoded. */
export const DAMAGE = "\uFFFD";

/** Unicode is told from the bytes. A code page cannot be, so `guessed` says that one was assumed. */
export function decodeSheet(
  bytes: Uint8Array,
  encoding: Encoding,
): { text: string; guessed: boolean } {
  if (bytes.includes(0)) return { text: decodeText(bytes), guessed: false };
  const text = new TextDecoder().decode(bytes);
  const beyondAscii = text.match(/\P{ASCII}/gu) ?? [];
  const bad = beyondAscii.filter((character) => character === DAMAGE).length;
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  // Text in a code page is seldom valid UTF-8 by chance, so a few stray bytes do not make it that.
  const isMostlyUtf8 = encoding === "auto" && bad * 2 <= beyondAscii.length;
  if (bad === 0 || isMarked || isMostlyUtf8) return { text, guessed: false };
  return encoding === "auto"
    ? { text: decodeText(bytes), guessed: true }
    : { text: new TextDecoder(encoding).decode(bytes), guessed: false };
}
