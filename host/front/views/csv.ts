import Papa from "papaparse";
import { describeColumn, textsIn } from "./columns.ts";
import type { TableRows } from "./table_rows.ts";

/** What a spreadsheet would run as a formula, also behind blanks. A plain number is left alone. */
const FORMULA =
  /^(?!-?\d+(\.\d+)?$)(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])/;

export function toCsv(rows: string[][]): string {
  // Every cell is quoted, or a spreadsheet that splits at `;` could find a formula inside one.
  // The mark makes Excel read UTF-8.
  return `\uFEFF${
    Papa.unparse(rows, { escapeFormulae: FORMULA, quotes: true })
  }\r\n`;
}

/** A table's rows as they are shown. */
export async function csvOf(
  { view, columns, items }: TableRows,
): Promise<string> {
  const texts = await Array.fromAsync(
    columns,
    (column) => textsIn(view, { column, items }),
  );
  return toCsv([
    columns.map((column) => describeColumn(view, column).label || column.name),
    ...items.map((item) => texts.map((textOf) => textOf(item))),
  ]);
}
