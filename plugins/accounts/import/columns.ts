// Which column holds what: as the person has chosen, or else as the headings say.
import { Problem } from "@tickbird/sdk";
import { tidy } from "./cells.ts";
import { type Column, COLUMNS, folded, meaningOf } from "./headings.ts";
import { listed, type Options, say } from "./options.ts";
import type { Table } from "./table.ts";

/** The index of each column that is used. */
export type Columns = Partial<Record<Column, number>> & { userName: number };

/** A problem that choosing this column solves. Its sentence gets the field's name as `{0}`. */
function needsChoice(
  options: Options,
  { column, key, args = [] }: { column: Column; key: string; args?: string[] },
): Problem {
  const field = `${column}Column`;
  return new Problem("invalid", say(options, key, field, ...args), { field });
}

const headingsOf = (table: Table, indexes: Iterable<number>): string[] =>
  [...indexes].map((index) =>
    table.headings[index] ? `“${table.headings[index]}”` : `${index + 1}`
  );

/** Whether more than half of what a column holds matches. Titles and totals do not sway that. */
function mostlyHolds(table: Table, index: number, pattern: RegExp): boolean {
  const cells = table.records.map(({ cells }) => tidy(cells[index]))
    .filter(Boolean);
  return cells.filter((cell) => pattern.test(cell)).length * 2 > cells.length;
}

function chosenIndex(table: Table, column: Column, options: Options): number {
  const choice = options[`${column}Column`] ?? "";
  const [index, other] = [...table.headings.keys()].filter((index) =>
    /^\d+$/.test(choice)
      ? index + 1 === Number(choice)
      : table.headings[index] &&
        [folded(table.headings[index]), table.keys[index]]
          .includes(folded(choice))
  );
  if (index !== undefined && other === undefined) return index;
  throw needsChoice(options, {
    column,
    key: index === undefined ? "noColumn" : "sameHeading",
    args: [choice, listed(options, headingsOf(table, table.headings.keys()))],
  });
}

/** A name, an address or a GUID, any of which may stand under "User ID". */
const NO_NUMBER = /^\p{L}|@|^[\da-f-]{36}$/iu;

/** Some headings mean another thing in some files, which their cells give away. */
function fits(table: Table, column: Column, index: number): boolean {
  if (column === "uid") return !mostlyHolds(table, index, NO_NUMBER);
  if (table.format !== "directory") return true;
  // Windows' home folder is a share, and its primary group is an entry of the directory.
  if (column === "home") return mostlyHolds(table, index, /^\//);
  if (column === "group") return !mostlyHolds(table, index, /^CN=/i);
  return table.keys[index] !== "comment";
}

/** The free columns whose headings are the best that the file has for this one. */
function candidates(table: Table, column: Column, free: number[]): number[] {
  const ranked = free.flatMap((index) => {
    const meaning = meaningOf(table.keys[index] ?? "");
    return meaning?.column === column && fits(table, column, index)
      ? [{ index, rank: meaning.rank }]
      : [];
  });
  const best = Math.min(...ranked.map(({ rank }) => rank));
  return ranked.filter(({ rank }) => rank === best).map(({ index }) => index);
}

/** "Name" and "UID" may hold the user name too, so where nothing better is there the cells decide. */
function userNameCandidates(table: Table, free: number[]): number[] {
  const found = candidates(table, "userName", free);
  const isAddress = found.every((index) =>
    /mail|correo|smtp/.test(table.keys[index] ?? "")
  );
  if (!isAddress) return found;
  const headed = (pattern: RegExp): number[] =>
    free.filter((index) => pattern.test(table.keys[index] ?? ""));
  const names = headed(/^name$/);
  const logins = [...headed(/^(uid|userid)$/), ...names].filter((index) =>
    mostlyHolds(table, index, /^(?![\da-f-]{36}$)[a-z_][a-z\d_.-]*$/)
  );
  if (logins.length > 0) return logins.slice(0, 1);
  // Beside a column of last names, or with blanks in it, "Name" is what the person is called.
  const hasLastNames = candidates(table, "lastName", free).length > 0;
  return [
    ...found,
    ...names.filter((index) =>
      !hasLastNames && !mostlyHolds(table, index, /\s|\P{ASCII}/u)
    ),
  ];
}

/** Throws a Problem at the field that needs a choice, where a column is unclear. */
export function chooseColumns(table: Table, options: Options): Columns {
  const choiceOf = (column: Column): string =>
    options[`${column}Column`] ?? "auto";
  if (table.format === "unknown") {
    const isByNumber = /^(\d+|auto)$/.test(choiceOf("userName"));
    throw isByNumber
      ? new Problem(
        "invalid",
        say(options, choiceOf("userName") === "auto" ? "noHeader" : "firstRow"),
        { field: "headings" },
      )
      : needsChoice(options, {
        column: "userName",
        key: "noHeading",
        args: [choiceOf("userName")],
      });
  }
  const columns: Partial<Columns> = {};
  for (const column of COLUMNS) {
    if (["auto", "none"].includes(choiceOf(column))) continue;
    columns[column] = chosenIndex(table, column, options);
  }
  // Any other column would show the password, and put it into the account files.
  const shared = COLUMNS.find((column) =>
    column !== "password" && columns[column] !== undefined &&
    columns[column] === columns.password
  );
  if (shared) throw needsChoice(options, { column: shared, key: "isPassword" });

  for (const column of COLUMNS.filter((name) => choiceOf(name) === "auto")) {
    const used = Object.values(columns);
    const free = [...table.keys.keys()].filter((at) => !used.includes(at));
    const found = column === "userName"
      ? userNameCandidates(table, free)
      : candidates(table, column, free);
    if (found.length > 1) {
      const args = [headingsOf(table, found).join(", ")];
      throw needsChoice(options, { column, key: "unclear", args });
    }
    if (found.length > 0) columns[column] = found[0];
  }
  const { userName } = columns;
  if (userName !== undefined) return { ...columns, userName };
  throw needsChoice(options, {
    column: "userName",
    key: "noUserName",
    args: [listed(options, headingsOf(table, table.headings.keys()))],
  });
}
