// The parts of the Form that depend on the file.
import { type FormPart, type Node, ui, type UserContext } from "@tickbird/sdk";
import type { Columns } from "./columns.ts";
import { COLUMNS, folded } from "./headings.ts";
import { type ColumnField, say } from "./options.ts";
import { MAX_ROWS } from "./sheet.ts";
import type { Table } from "./table.ts";
import type { VettedRow } from "./vet_rows.ts";

const SHOWN = ["line", "userName", "fullName", "groups", "expires", "check"];

function checkOf(context: UserContext, row: VettedRow): Node {
  if (row.fault) return ui.text(row.fault, { tone: "danger" });
  if (row.leftOut) {
    const reason = say(context, `leftOut.${row.leftOut}`);
    return ui.text(say(context, "leftOut", reason), { tone: "warning" });
  }
  const state = row.values.password ? "ready" : "noPassword";
  return ui.text(say(context, state), { tone: "success" });
}

/** Each row as it was read, without its password. */
export function tableOfRows(
  context: UserContext,
  rows: readonly VettedRow[],
): Node {
  // A whole directory has far more entries than people, and the notes count them all.
  const hidden = new Set(rows.filter((row) => row.leftOut).slice(MAX_ROWS));
  const cells = rows.filter((row) => !hidden.has(row)).map((row) => {
    const { userName, fullName, group, groups = [], expires } = row.values;
    const primary = row.user ? row.user.group : group;
    return [
      `${row.line}`,
      userName ?? "",
      fullName ?? "",
      [primary ?? [], groups].flat().join(", "),
      expires ?? "",
      checkOf(context, row),
    ];
  });
  // Empty columns would only push the check further out of sight on a narrow screen.
  const filled = SHOWN.map((_, index) => cells.some((row) => row[index]));
  const isFilled = (_: unknown, index: number): boolean => !!filled[index];
  return ui.table(
    SHOWN.filter(isFilled).map((column) => say(context, `column.${column}`)),
    cells.map((row) => row.filter(isFilled)),
  );
}

/** A choice among the file's columns for each of an account's. `found` is what was taken unasked. */
export function columnChoices(
  context: UserContext & { data: Partial<Record<ColumnField, string>> },
  { table: { headings }, found }: { table: Table; found?: Columns },
): FormPart<Record<ColumnField, string>>[] {
  const names = headings.map(folded);
  const own = headings.map((heading, index) => {
    const name = names[index] ?? "";
    const isDistinct = !/^(\d*|auto|none)$/.test(name) &&
      names.indexOf(name) === names.lastIndexOf(name);
    return isDistinct ? { value: heading, label: heading } : {
      value: `${index + 1}`,
      label: say(context, "numbered", `${index + 1}`, heading).trim(),
    };
  });
  return COLUMNS.map((column) => {
    const field = `${column}Column` as const;
    const isAutomatic = (context.data[field] ?? "auto") === "auto";
    const none = say(context, "none");
    const automatic = found && isAutomatic
      ? say(context, "found", own[found[column] ?? -1]?.label ?? none)
      : say(context, "auto");
    return {
      field,
      choices: [
        { value: "auto", label: automatic },
        ...column === "userName" ? [] : [{ value: "none", label: none }],
        ...own,
      ],
    };
  });
}
