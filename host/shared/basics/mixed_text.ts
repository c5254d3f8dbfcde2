// Old system files mix encodings, so each line is decoded by itself.

const utf8 = new TextDecoder("utf-8", { fatal: true });
const latin1 = new TextDecoder("latin1");

function linesOf(bytes: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0, end; start < bytes.length; start = end) {
    end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
    lines.push(bytes.subarray(start, end));
  }
  return lines;
}

/** A line that is not UTF-8 is read as Latin-1. */
export function decodeLines(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    const lines = linesOf(bytes);
    return lines.length === 1
      ? latin1.decode(bytes)
      : lines.map(decodeLines).join("");
  }
}

/** Encodes edited text as UTF-8, except that each line which the original has keeps its very bytes. */
export function encodeLike(text: string, original: Uint8Array): Uint8Array {
  const encoder = new TextEncoder();
  const withoutEnd = (line: Uint8Array): Uint8Array =>
    line.at(-1) === 0x0a ? line.subarray(0, -1) : line;
  const originals = linesOf(original).map(withoutEnd);
  // Decoding a whole file drops only its first byte order mark, and decoding each line would drop all.
  const decoded = decodeLines(original).split("\n");
  const known = Map.groupBy(originals, (_, index) => decoded[index]);
  const lines = text.split("\n").map((line) =>
    known.get(line)?.shift() ?? encoder.encode(line)
  );
  const bytes = new Uint8Array(
    lines.reduce((sum, { length }) => sum + length + 1, -1),
  ).fill(0x0a);
  lines.reduce((at, line) => (bytes.set(line, at), at + line.length + 1), 0);
  return bytes;
}
