// Reads a file as Import Users does, without a machine. A sentence is its key and its arguments.
import { readSheet } from "../../plugins/accounts/import/sheet.ts";
import { readTable } from "../../plugins/accounts/import/table.ts";

export const utf8 = (text) => new TextEncoder().encode(text);

export function read(file, given) {
  const options = {
    resources: { format: (...parts) => parts.join(" ") },
    ...given,
  };
  const bytes = typeof file === "string" ? utf8(file) : file;
  return readSheet(readTable(bytes, options), options);
}

/** For each row, its fault, the reason why it is left out, or else its values. */
export const valuesOf = (file, options) =>
  read(file, options).rows.map((row) => row.fault ?? row.leftOut ?? row.values);

/** The same, with only the user name of the values. */
export const namesOf = (file, options) =>
  valuesOf(file, options).map((row) => row.userName ?? row);
