// From a file as a spreadsheet saved it to rows of named values.
import { Problem, type ResourceStack } from "@tickbird/sdk";
import { type CsvRecord, parseCsv, SEPARATORS } from "./csv.ts";
import { type DateOrder, dateReader } from "./dates.ts";
import { DAMAGE, decodeSheet, type Encoding } from "./encoding.ts";

export const MAX_ROWS = 1000;

/** The headings that each column goes by, without case, accents or punctuation. */
const HEADINGS = {
  userName: [
    "username",
    "user",
    "login",
    "loginname",
    "account",
    "accountname",
    "usuario",
  ],
  fullName: [
    "fullname",
    "realname",
    "displayname",
    "comment",
    "gecos",
    "nombre",
    "nombrecompleto",
  ],
  password: ["password", "initialpassword", "contrasena"],
  groups: ["groups", "othergroups", "grupos"],
  group: ["group", "primarygroup", "grupo"],
  shell: ["shell", "loginshell"],
  home: ["home", "homedir", "homedirectory", "homefolder"],
  uid: ["uid", "userid"],
  expires: [
    "expires",
    "expire",
    "expiry",
    "expirydate",
    "expiration",
    "expirationdate",
    "caduca",
  ],
} as const;
type Column = keyof typeof HEADINGS;

export interface Row {
  readonly line: number;
  readonly values: Partial<Record<Exclude<Column, "groups">, string>> & {
    groups?: string[];
  };
  readonly fault?: string;
}

export interface Sheet {
  readonly rows: readonly Row[];
  /** What was assumed or passed over. */
  readonly notes: readonly string[];
}

interface SheetOptions {
  readonly encoding: Encoding;
  readonly dateOrder: DateOrder;
  readonly resources: Pick<ResourceStack, "format">;
}

const tidy = (cell: string): string =>
  cell.replace(/[\u200B\uFEFF]/g, "").trim();

/** The column under each heading. A plain "name" is whichever of the two names is otherwise missing. */
function columnsOf({ cells }: CsvRecord): (Column | undefined)[] {
  const keys = cells.map((cell) =>
    cell.normalize("NFD").toLowerCase().replace(/[^a-z]/g, "")
  );
  const columns = keys.map((key) =>
    (Object.keys(HEADINGS) as Column[]).find((column) =>
      (HEADINGS[column] as readonly string[]).includes(key)
    )
  );
  const spare = (["userName", "fullName"] as const).find((column) =>
    !columns.includes(column)
  );
  return columns.map((column, index) =>
    keys[index] === "name" ? spare : column
  );
}

/** The separator and the row that give the most known headings, one of them the user name. */
function findHeader(
  text: string,
): { header: CsvRecord; body: CsvRecord[] } | undefined {
  const candidates = SEPARATORS.flatMap((separator) => {
    const records = parseCsv(text, separator);
    return records.slice(0, 20).flatMap((header, index) => {
      const columns = columnsOf(header).filter(Boolean);
      return columns.includes("userName")
        ? [{ header, records, index, separator, known: new Set(columns).size }]
        : [];
    });
  });
  const [best] = candidates.sort((a, b) => b.known - a.known);
  if (!best) return undefined;
  const { header, index, separator } = best;
  // Where the headings have a blank after each separator, it is no part of a password either.
  const spaced = header.cells.slice(1).every((cell) => cell.startsWith(" "));
  const records = spaced ? parseCsv(text, separator, { spaced }) : best.records;
  return { header, body: records.slice(index + 1) };
}

export function readSheet(
  bytes: Uint8Array,
  { encoding, dateOrder, resources }: SheetOptions,
): Sheet {
  const say = (key: string, ...args: unknown[]): string =>
    resources.format(`Import.${key}`, ...args);
  const { text, guessed } = decodeSheet(bytes, encoding);
  if (text.startsWith("PK\x03\x04")) {
    throw new Problem("invalid", say("workbook"));
  }
  const { header, body = [] } = findHeader(text.replace(/\cZ$/, "")) ?? {};
  if (!header) throw new Problem("invalid", say("noHeader"));
  const columns = columnsOf(header);
  const twice = columns.findIndex((column, index) =>
    column && columns.indexOf(column) < index
  );
  if (twice >= 0) {
    throw new Problem("invalid", say("twice", header.cells[twice]));
  }

  const records = body.filter(({ cells }) => cells.some(tidy));
  if (records.length === 0) throw new Problem("invalid", say("noRows"));
  if (records.length > MAX_ROWS) {
    throw new Problem("invalid", say("tooMany", records.length, MAX_ROWS));
  }
  const cellOf = ({ cells }: CsvRecord, column: Column): string =>
    cells[columns.indexOf(column)] ?? "";
  const readDate = dateReader(
    records.map((record) => tidy(cellOf(record, "expires"))),
    dateOrder,
  );

  const rows = records.map((record): Row => {
    const { line, cells, unclosed } = record;
    const given = columns.flatMap((column) =>
      column && tidy(cellOf(record, column)) ? [column] : []
    );
    const { groups, expires, password, ...plain } = Object.fromEntries(
      given.map((
        column,
      ) => [column, tidy(cellOf(record, column)).normalize("NFC")]),
    );
    const reading = expires === undefined ? undefined : readDate(expires);
    const values = {
      ...plain,
      password: password && cellOf(record, "password"),
      groups: groups?.split(/[\s,;|]+/).filter(Boolean),
      expires: reading && "date" in reading ? reading.date : expires,
    };
    const fault = unclosed
      ? say("unclosed")
      : given.some((column) => cellOf(record, column).includes(DAMAGE))
      ? say("damaged")
      : cells.slice(columns.length).some(tidy)
      ? say("extraCells")
      // Blanks round a password may be meant, or may be the spreadsheet's.
      : values.password && values.password !== values.password.trim()
      ? say("paddedPassword")
      : reading && "fault" in reading
      ? say(reading.fault, expires)
      : undefined;
    return { line, values, fault };
  });

  const ignored = header.cells.map(tidy).filter((heading, index) =>
    heading && !columns[index]
  );
  const notes = [
    ...guessed ? [say("guessed")] : [],
    ...ignored.length ? [say("ignored", ignored.join(", "))] : [],
  ];
  return { rows, notes };
}
