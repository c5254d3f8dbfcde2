/**
 * Decodes a text file saved as Unicode or Latin-1. A byte order mark is removed. Stray Latin-1
 * bytes in UTF-8, as a second editor leaves them, do not change how the rest is read.
 */
export function decodeText(bytes: Uint8Array): string {
  const utf32 = decodeUtf32(bytes);
  if (utf32 !== undefined) return utf32;
  const encoding = markedEncoding(bytes) ?? unmarkedUtf16(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeMixed(bytes);
  }
}

/** How many bytes the UTF-8 character at `at` takes, or 0 if none that is not ASCII starts there. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at] ?? 0;
  const length = lead > 0xf4 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || at + length > bytes.length) return 0;
  const rest = bytes.subarray(at + 1, at + length);
  return rest.every((byte) => byte >> 6 === 2) ? length : 0;
}

function decodeMixed(bytes: Uint8Array): string {
  // It differs from Latin-1 only in 0x80–0x9F, where a saved file means the euro sign and
  // curly quotes rather than control codes.
  const legacy = new TextDecoder("windows-1252").decode(bytes);
  const strays: number[] = [];
  let sequences = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes, at);
    if (length > 0) sequences++;
    else if ((bytes[at] ?? 0) > 0x7f) strays.push(at);
    at += length || 1;
  }
  // Text in a code page is seldom valid UTF-8 by chance.
  if (sequences < strays.length) return legacy;
  const utf8 = new TextDecoder();
  return [...strays, bytes.length].map((end, index) =>
    utf8.decode(bytes.subarray((strays[index - 1] ?? -1) + 1, end)) +
    legacy.charAt(end)
  ).join("");
}

/** Gives nothing unless the file has the mark of UTF-32, which TextDecoder does not know. */
function decodeUtf32(bytes: Uint8Array): string | undefined {
  if (bytes.length < 4 || bytes.length % 4 !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = view.getUint32(0, true) === 0xfeff;
  if (!isLittleEndian && view.getUint32(0) !== 0xfeff) return undefined;
  return Array.from({ length: bytes.length / 4 - 1 }, (_, index) => {
    const code = view.getUint32(4 + index * 4, isLittleEndian);
    return String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }).join("");
}

function markedEncoding(
  [first, second, third]: Uint8Array,
): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  return undefined;
}

// Keys, separators and line ends are ASCII in any language, so UTF-16 has many zero bytes, and
// mostly on one side. A stray NUL in an 8-bit file does not reach the threshold.
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  let even = 0;
  let odd = 0;
  for (let at = 0; at < bytes.length; at += 2) {
    if (bytes[at] === 0) even++;
    if (bytes[at + 1] === 0) odd++;
  }
  const threshold = bytes.length / 16;
  if (odd > threshold && odd > 2 * even) return "utf-16le";
  if (even > threshold && even > 2 * odd) return "utf-16be";
  return undefined;
}
