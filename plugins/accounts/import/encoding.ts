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

function isUnicode(bytes: Uint8Array): boolean {
  if (bytes.includes(0)) return true;
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Unicode is told from the bytes. A code page cannot be, so `guessed` says that one was assumed. */
export function decodeSheet(
  bytes: Uint8Array,
  encoding: Encoding,
): { text: string; guessed: boolean } {
  const unicode = isUnicode(bytes);
  const text = unicode || encoding === "auto"
    ? decodeText(bytes)
    : new TextDecoder(encoding).decode(bytes);
  return { text, guessed: !unicode && encoding === "auto" };
}
