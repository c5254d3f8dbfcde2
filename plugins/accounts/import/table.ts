// From a file's bytes to its headings and the records under them.
import { Problem } from "@tickbird/sdk";
import { filledCells, tidy, withoutHex } from "./cells.ts";
import { type CsvRecord, parseCsv, SEPARATORS } from "./csv.ts";
import { decodeSheet } from "./encoding.ts";
import { COLUMNS, folded, isDirectory, keyOf, meaningOf } from "./headings.ts";
import { listed, type Options, say } from "./options.ts";

export interface Table {
  /**
   * `passwd` is the format of `newusers`, and `directory` has LDAP's headings. It is `unknown`
   * while nothing tells whether the first row holds headings or a person.
   */
  readonly format: "sheet" | "directory" | "passwd" | "unknown";
  /** One for each column. It is empty where the column has none. */
  readonly headings: readonly string[];
  /** The headings as `keyOf` spells them. */
  readonly keys: readonly string[];
  readonly records: readonly CsvRecord[];
  /** The class that PowerShell's `#TYPE` line names. */
  readonly type?: string;
  readonly notes: readonly string[];
}

type Layout = Omit<Table, "keys" | "notes" | "type"> & {
  /** What stands above the headings. */
  readonly above?: readonly CsvRecord[];
};

/** The headings are looked for in so many rows, within so many characters. */
const TOP_ROWS = 20;
const TOP_LENGTH = 100_000;

const PASSWD_HEADINGS = [
  "User name",
  "Password",
  "UID",
  "GID",
  "GECOS",
  "Home",
  "Shell",
];
const PASSWD_LINE = /^\s*[^\s:,;|"]+(:[^:]*){6}$/;
const SHADOW_LINE = /^[^\s:,;|"]+:[^:]*(:-?\d*){7}$/;
/** The first bytes of .xlsx and .ods, and of .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;
const OTHER_FORMAT = /^\s*(\[?\s*\{\s*"|<\?xml|<Objs|(version: 1\s+)?dn::? )/;

const isFilled = (record: CsvRecord): boolean => filledCells(record).length > 0;

const splitTop = (text: string, separator: string): CsvRecord[] =>
  parseCsv(text.slice(0, TOP_LENGTH), separator).filter(isFilled)
    .slice(0, TOP_ROWS);

interface Header {
  readonly separator: string;
  readonly record: CsvRecord;
  /** How many of its cells are headings that we know, or that the person has named. */
  readonly known: number;
}

/** The separator and the row that give the most known headings. */
function findHeader(text: string, options: Options): Header | undefined {
  const named = COLUMNS.map((column) =>
    folded(options[`${column}Column`] ?? "")
  )
    .filter((name) => !/^(auto|none|\d*)$/.test(name));
  const candidates = [...SEPARATORS, ":"].flatMap((separator) => {
    const records = splitTop(text, separator);
    return records.flatMap((record, index) => {
      const cells = filledCells(record);
      const known = new Set(
        cells.filter((cell) =>
          meaningOf(keyOf(cell)) || named.includes(folded(cell))
        ).map(keyOf),
      ).size;
      // One known word proves little: it may be a title, or someone's name or password.
      const [next] = records.slice(index + 1);
      const isPlausible = known > 1 || (known === 1 && separator !== ":" &&
        (!next || filledCells(next).length <= record.cells.length) &&
        records.slice(0, index).every((earlier) =>
          filledCells(earlier).length < Math.max(cells.length, 2)
        ));
      return isPlausible ? [{ separator, record, known }] : [];
    });
  });
  return candidates.sort((a, b) =>
    b.known - a.known || b.record.cells.length - a.record.cells.length
  )[0];
}

function under(
  { separator, record }: Omit<Header, "known">,
  text: string,
): Layout {
  // Where the headings have a blank after each separator, it is no part of a password either.
  const spaced = record.cells.slice(1).every((cell) => cell.startsWith(" "));
  const all = parseCsv(text, separator, { spaced }).filter(isFilled);
  const headings = record.cells.map((cell) => tidy(cell));
  const above = all.filter(({ line }) => line < record.line);
  const records = all.filter(({ line }) => line > record.line);
  if (!isDirectory(headings.map(keyOf))) {
    return { format: "sheet", headings, above, records };
  }
  return {
    format: "directory",
    headings,
    above,
    records: records.map((row) => ({
      ...row,
      cells: row.cells.map(withoutHex),
    })),
  };
}

/** Without known headings, the separator is the one that splits the most rows alike. */
function commonShape(text: string): { separator: string; width: number } {
  const shapes = [...SEPARATORS, ":"].flatMap((separator) =>
    [...Map.groupBy(splitTop(text, separator), ({ cells }) => cells.length)]
      .filter(([width]) => width > 1)
      .map(([width, { length }]) => ({ separator, width, rows: length }))
  );
  return shapes.sort((a, b) => b.rows - a.rows || b.width - a.width)[0] ??
    { separator: ",", width: 1 };
}

function layOut(text: string, options: Options): Layout {
  const { headings = "auto" } = options;
  const header = headings === "no" ? undefined : findHeader(text, options);
  if (header && header.known > 1) return under(header, text);

  const lines = text.split(/\r\n|\r|\n/);
  const entries = lines.filter((line) => /^\s*[^\s#]/.test(line));
  const mostMatch = (pattern: RegExp): boolean =>
    entries.length > 0 &&
    entries.filter((line) => pattern.test(line)).length * 2 >= entries.length;
  if (mostMatch(SHADOW_LINE)) {
    throw new Problem("invalid", say(options, "shadow"));
  }
  if (mostMatch(PASSWD_LINE)) {
    // This format has no quoting: a quotation mark belongs to its field.
    const records = lines.map((line, index) => ({
      line: index + 1,
      cells: line.split(":"),
    })).filter(isFilled);
    return { format: "passwd", headings: PASSWD_HEADINGS, records };
  }
  if (header) return under(header, text);

  const { separator, width } = commonShape(text);
  const records = parseCsv(text, separator).filter(isFilled);
  const record = records.find((row) =>
    row.cells.length === width && filledCells(row).length * 2 > width
  );
  return headings === "yes" && record ? under({ separator, record }, text) : {
    format: headings === "no" ? "sheet" : "unknown",
    headings: Array(width).fill(""),
    records,
  };
}

export function readTable(bytes: Uint8Array, options: Options): Table {
  if (WORKBOOK.test(bytes.subarray(0, 4).toHex())) {
    throw new Problem("invalid", say(options, "workbook"));
  }
  const { text, guessed } = decodeSheet(bytes, options.encoding ?? "auto");
  if (OTHER_FORMAT.test(text)) {
    throw new Problem("invalid", say(options, "otherFormat"));
  }
  const { above = [], ...layout } = layOut(
    text.replace(/\cZ\s*$/, ""),
    options,
  );
  // Sorting a sheet can carry its headings down among the people.
  const unread = above.filter((record) => filledCells(record).length > 1);
  return {
    ...layout,
    keys: layout.headings.map(keyOf),
    type: /^#TYPE (\S+)/.exec(text)?.[1],
    notes: [
      ...guessed ? [say(options, "guessed")] : [],
      ...unread.length > 0
        ? [
          say(
            options,
            "above",
            listed(options, unread.map(({ line }) => line)),
          ),
        ]
        : [],
    ],
  };
}
