export interface CsvRecord {
  /** The line where it starts, counted from 1. */
  readonly line: number;
  readonly cells: string[];
  /** A quote opens here and never closes. */
  readonly unclosed?: boolean;
}

export const SEPARATORS = [",", ";", "\t", "|"] as const;

/**
 * Splits CSV as RFC 4180 has it, with any line ending, and blanks allowed around a quoted cell.
 * With `spaced`, one blank after a separator is part of the separator.
 */
export function parseCsv(
  text: string,
  separator: string,
  { spaced } = { spaced: false },
): CsvRecord[] {
  const cell = new RegExp(
    ` *"([^"]*(?:""[^"]*)*)" *(?=[${separator}\\r\\n]|$)|([^${separator}\\r\\n]*)`,
    "y",
  );
  const records: CsvRecord[] = [];
  let line = 1;
  for (let at = 0; at < text.length;) {
    const start = at;
    const cells: string[] = [];
    let unclosed = false;
    for (let more = true; more;) {
      cell.lastIndex = at;
      const [, quoted, plain = ""] = cell.exec(text) ?? [];
      const bare = spaced && cells.length > 0 ? plain.replace(/^ /, "") : plain;
      cells.push(quoted?.replaceAll('""', '"') ?? bare);
      unclosed ||= plain.trimStart().startsWith('"');
      more = text[cell.lastIndex] === separator;
      at = cell.lastIndex + (text.startsWith("\r\n", cell.lastIndex) ? 2 : 1);
    }
    records.push({ line, cells, ...unclosed && { unclosed } });
    line += text.slice(start, at).match(/\r\n|\r|\n/g)?.length ?? 0;
  }
  return records;
}
