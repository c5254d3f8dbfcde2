/** Decodes a text file saved as UTF-8, UTF-16 or Latin-1. A byte order mark is removed. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = markedEncoding(bytes) ?? unmarkedUtf16(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // It differs from Latin-1 only in 0x80–0x9F, where a saved file means the euro sign and
    // curly quotes rather than control codes.
    return new TextDecoder("windows-1252").decode(bytes);
  }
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
