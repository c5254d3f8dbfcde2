// From the cells of one record to the values of one account.
import { meansNothing, tidy, truthOf } from "./cells.ts";
import type { Columns } from "./columns.ts";
import type { CsvRecord } from "./csv.ts";
import { dateReader, meansNever } from "./dates.ts";
import { DAMAGE } from "./encoding.ts";
import type { Column } from "./headings.ts";
import { type Options, say } from "./options.ts";
import { passwordJudge, type PasswordKind } from "./passwords.ts";
import type { Table } from "./table.ts";

type TextColumn = Exclude<Column, "groups" | "firstName" | "lastName">;

export interface Row {
  readonly line: number;
  readonly values: Partial<Record<TextColumn, string>> & {
    groups?: string[];
    mustChange?: boolean;
  };
  /** The address or the Windows name that the user name was taken from. */
  readonly source?: string;
  /** What stood in the password's place, and was not used. */
  readonly dropped?: "placeholder" | "hash";
  readonly fault?: string;
  /** Why it makes no account: the key of the reason, below `Import.leftOut`. */
  readonly leftOut?: string;
}

/** The headings of the columns that say more about the password. */
export const HASH_FUNCTION = /^(password)?hashfunction$/;
export const MUST_CHANGE =
  /^(changepasswordat(next)?(signin|login|logon)|mustchange(password)?)$/;

/** A long number, after a spreadsheet has rounded it. */
const ROUNDED = /^\d[.,]\d+E\+\d\d$/;

/** Addresses and Windows' names ignore case, so they give a name in lower case. */
function userNameOf(text: string, key: string | undefined): string {
  const [, local] = /^(?:mailto:)?([^@\s]+)@[^@\s]+$/i.exec(text) ??
    /<([^@\s]+)@[^@\s]+>$/.exec(text) ?? /^[\w.-]+\\([^\\]+)$/.exec(text) ?? [];
  return local?.toLowerCase() ??
    (key === "samaccountname" ? text.toLowerCase() : text);
}

function fullNameOf(
  textOf: (column: Column) => string,
  key: string | undefined,
): string {
  const [full, first, last] = (["fullName", "firstName", "lastName"] as const)
    .map(textOf) as [string, string, string];
  const joined = [first, last].filter(Boolean).join(" ");
  if (key === "comment") return joined || full;
  // Beside the last name alone, "Name" may be the first name.
  const isFirst = /^(name|nombre)$/.test(key ?? "") && !first &&
    !full.includes(last);
  return isFirst ? `${full} ${last}`.trim() : full || joined;
}

/** A directory's entry may lack its display name, but always has a common name. Elsewhere it is -1. */
export function spareNameColumn(table: Table, options: Options): number {
  const { fullNameColumn = "auto" } = options;
  return fullNameColumn === "auto" && table.format === "directory"
    ? table.keys.findIndex((key) => key === "cn" || key === "name")
    : -1;
}

/** Gives a reader for `records`, which are judged together: one date can settle the order of all. */
export function rowReader(
  { table, columns, records }: {
    table: Table;
    columns: Columns;
    records: readonly CsvRecord[];
  },
  options: Options,
): (record: CsvRecord) => Row {
  const { dateOrder = "auto", hashes = "refuse" } = options;
  const cellOf = ({ cells }: CsvRecord, column: Column): string =>
    cells[columns[column] ?? -1] ?? "";
  const all = (column: Column): string[] =>
    records.map((record) => tidy(cellOf(record, column)));
  const keyOf = (column: Column): string | undefined =>
    table.keys[columns[column] ?? -1];
  const readDate = dateReader(all("expires"), dateOrder);
  const judgePassword = passwordJudge(all("password"));
  const hashFunction = table.keys.findIndex((key) => HASH_FUNCTION.test(key));
  const mustChange = table.keys.findIndex((key) => MUST_CHANGE.test(key));

  const spareName = spareNameColumn(table, options);

  function passwordKindOf(record: CsvRecord): PasswordKind | undefined {
    const text = tidy(cellOf(record, "password"));
    if (!text) return undefined;
    const kind = judgePassword(text);
    if (kind === "placeholder") return kind;
    if (tidy(record.cells[hashFunction])) return "hash";
    return kind === "possibleHash" && hashes === "plain" ? "plain" : kind;
  }

  function faultInShape(record: CsvRecord): string | undefined {
    const { cells, unclosed } = record;
    if (unclosed) return "unclosed";
    if (table.format === "passwd" && cells.length !== table.keys.length) {
      return "fieldCount";
    }
    if (Object.values(columns).some((at) => cells[at]?.includes(DAMAGE))) {
      return "damaged";
    }
    return cells.slice(table.keys.length).some((cell) => tidy(cell))
      ? "extraCells"
      : undefined;
  }

  function faultInPassword(
    password: string,
    kind: PasswordKind | undefined,
  ): string | undefined {
    if (kind === "hash" || kind === "possibleHash") {
      return hashes === "drop" ? undefined : kind;
    }
    if (kind !== "plain") return undefined;
    // Blanks round a password may be meant, or may be the spreadsheet's.
    if (password !== password.trim()) return "paddedPassword";
    return ROUNDED.test(password) ? "roundedPassword" : undefined;
  }

  return (record) => {
    const textOf = (column: Column): string => {
      const text = tidy(cellOf(record, column));
      // Null and Nan are also people's names.
      const isName = column.endsWith("Name") && /^\p{Lu}\p{Ll}+$/u.test(text);
      return meansNothing(text) && !isName ? "" : text;
    };
    const given = tidy(cellOf(record, "userName"));
    const userName = userNameOf(given, keyOf("userName"));
    const password = cellOf(record, "password");
    const kind = passwordKindOf(record);
    const expires = textOf("expires");
    const reading = meansNever(expires) ? undefined : readDate(expires);
    const groups = textOf("groups").split(/[\s,;|]+/).filter(Boolean);
    const texts = {
      userName,
      fullName: (fullNameOf(textOf, keyOf("fullName")) ||
        tidy(record.cells[spareName])).replaceAll("\u00A0", " "),
      password: kind === "plain" ? password : "",
      group: textOf("group").replace(/^(\d+)\.0+$/, "$1"),
      shell: textOf("shell"),
      home: textOf("home"),
      uid: textOf("uid"),
      expires: !reading ? "" : "date" in reading ? reading.date : expires,
    };
    const fault = faultInShape(record) ?? faultInPassword(password, kind);
    return {
      line: record.line,
      values: {
        ...Object.fromEntries(Object.entries(texts).filter(([, text]) => text)),
        ...groups.length > 0 && { groups },
        ...truthOf(tidy(record.cells[mustChange])) && { mustChange: true },
      },
      source: /[@\\]/.test(given) ? given : undefined,
      dropped: kind === "possibleHash"
        ? "hash"
        : kind === "plain"
        ? undefined
        : kind,
      fault: fault
        ? say(options, fault)
        : reading && "fault" in reading
        ? say(options, reading.fault, expires)
        : undefined,
    };
  };
}
