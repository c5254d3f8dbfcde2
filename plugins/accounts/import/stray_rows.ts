// Rows that hold no account at all: comments, titles, totals and headings that come again.
import { filledCells, meansNothing, tidy } from "./cells.ts";
import type { Columns } from "./columns.ts";
import type { CsvRecord } from "./csv.ts";
import { keyOf, meaningOf } from "./headings.ts";
import type { Table } from "./table.ts";

/** A row is left out where the reason is certain. A doubt is the person's to settle. */
export type Verdict =
  /** The key of the reason, below `Import.leftOut`. */
  | { readonly leftOut: string }
  /** The key of the question, below `Import.doubt`, and its arguments. */
  | { readonly doubt: string; readonly args?: readonly string[] };

const TOTAL =
  /^((grand |sub-?)?total(s|es)?|sum|suma|summe|gesamt|count|average|end|eof)(:|\s|$)/i;
/** As databases end their output: `(3 rows)`, `3 rows selected`. */
const ROW_COUNT = /^\(?\d+ (rows?|records?|users?|accounts?)\b/i;
const RULE = /^[-=_+|:`\s]{3,}$/;

function isTotal(cells: readonly string[]): boolean {
  const words = cells.filter((cell) => !/^(=|[\d.,\s]+$)/.test(cell));
  return words.length > 0 &&
    words.every((cell) => TOTAL.test(cell) || ROW_COUNT.test(cell));
}

function asHeadings({ keys }: Table, record: CsvRecord): Verdict | undefined {
  const filled = record.cells.flatMap((cell, index) =>
    tidy(cell) ? [{ key: keyOf(cell), above: keys[index] ?? "" }] : []
  );
  const known = filled.filter(({ key }) => meaningOf(key));
  const isInPlace = ({ key, above }: typeof filled[number]): boolean =>
    !above || key === above ||
    (!!meaningOf(key) && meaningOf(key)?.column === meaningOf(above)?.column);
  const isCopy = filled.every(({ key, above }) => key && key === above);
  const areHeadings = new Set(known.map(({ key }) => key)).size > 1 &&
    known.length * 2 >= Math.min(filled.length, 6);
  if (!isCopy && !areHeadings) return undefined;
  return known.every(isInPlace)
    ? { leftOut: "headings" }
    : { doubt: "otherHeadings" };
}

/** Gives a judge for the rows of one table. It has no verdict on a row that looks like a person's. */
export function strayRowJudge(
  table: Table,
  columns: Columns,
): (record: CsvRecord) => Verdict | undefined {
  const nameOf = ({ cells }: CsvRecord): string =>
    tidy(cells[columns.userName]);
  const names = table.records.map(nameOf).filter(Boolean);
  const many = (pattern: RegExp): boolean =>
    names.filter((name) => pattern.test(name)).length * 2 >= names.length;
  const areAddresses = many(/@/);
  const areLowerCase = many(/^\P{Lu}/u);
  const haveMore = table.records.some((row) => filledCells(row).length > 1);

  function mayBeTitle(name: string, standsAlone: boolean): boolean {
    if (areAddresses) return !name.includes("@");
    const isCapitalised = /^\p{Lu}/u.test(name);
    if (!standsAlone) return isCapitalised && areLowerCase && TOTAL.test(name);
    return meaningOf(name)?.column === "userName" ||
      (isCapitalised && (areLowerCase || haveMore));
  }

  return (record) => {
    const name = nameOf(record);
    const cells = filledCells(record);
    if (meansNothing(name) && !cells.every((cell) => RULE.test(cell))) {
      return { doubt: "noName", args: [name] };
    }
    // A password may start with #, and so may a row's number.
    const mayBeComment = columns.password !== 0 || record.cells.length === 1;
    const isComment = mayBeComment && /^#(?!\d)/.test(tidy(record.cells[0]));
    if (
      isComment || cells.every((cell) => RULE.test(cell)) ||
      /^Example: /.test(name)
    ) return { leftOut: "comment" };
    if (isTotal(cells)) return { leftOut: "total" };
    const headings = asHeadings(table, record);
    if (headings) return headings;
    return name && mayBeTitle(name, cells.length === 1)
      ? { doubt: "title", args: [name] }
      : undefined;
  };
}
