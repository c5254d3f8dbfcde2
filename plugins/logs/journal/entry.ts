// One line of `journalctl --output=json`, as an Item.
import { type Item, z } from "@tickbird/sdk";

/** A table shows the start of a long value, and the entry's own page much more. */
const MAX_CHARS = { row: 2000, whole: 100_000 };
/** The start of the Attributes that hold the journal's own fields. */
export const FIELD = "field.";

/** Text; bytes, if it is not printable UTF-8; or null, if it is long and `--all` was not given. */
const Value = z.union([z.string(), z.array(z.number()), z.null()]);
/** A field that an entry has several times is a list. */
const Entry = z.record(z.string(), z.union([Value, z.array(Value)]));
type Field = z.infer<typeof Entry>[string] | undefined;

/** Colours and other CSI sequences, titles and links (OSC), and the short escapes. */
const ESCAPES =
  // deno-lint-ignore no-control-regex
  /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[ -/]*[0-~])/g;

/** Text without what was meant for a terminal. */
export function readable(text: string): string {
  return text.replace(ESCAPES, "").replace(/\r\n?/g, "\n")
    .replace(/[^\P{Cc}\n\t]/gu, "\ufffd").trimEnd();
}

function textOf(field: Field, maxChars: number): string | undefined {
  if (field === undefined || field === null) return undefined;
  const isBytes = Array.isArray(field) && typeof field[0] === "number";
  const values = (isBytes ? [field] : [field].flat()) as z.infer<
    typeof Value
  >[];
  const text = readable(
    values.map((value) =>
      Array.isArray(value)
        ? new TextDecoder().decode(Uint8Array.from(value))
        : value ?? ""
    ).join("\n"),
  );
  return text.length > maxChars
    ? `${text.slice(0, maxChars).toWellFormed()}…`
    : text;
}

/** With `whole`, every field becomes an Attribute too. */
export function entryItem(line: string, extent: keyof typeof MAX_CHARS): Item {
  const entry = Entry.parse(JSON.parse(line));
  const text = (name: string): string | undefined =>
    textOf(entry[name], MAX_CHARS[extent]);
  const priority = text("PRIORITY") ?? "";
  const fields = extent === "whole"
    ? Object.keys(entry).filter((name) => name !== "MESSAGE").sort()
    : [];
  return {
    selector: `${entry.__CURSOR}`,
    attrs: {
      time: new Date(Number(entry.__REALTIME_TIMESTAMP) / 1000).toISOString(),
      priority: /^[0-7]$/.test(priority) ? Number(priority) : undefined,
      source: text("SYSLOG_IDENTIFIER") ?? text("_COMM"),
      // Any program can write UNIT. Only root's word is taken for it, as when systemd reports on one.
      unit: (entry._UID === "0" ? text("UNIT") : undefined) ??
        text("_SYSTEMD_UNIT"),
      pid: Number(entry._PID) || undefined,
      boot: text("_BOOT_ID"),
      message: text("MESSAGE"),
      tooLong: entry.MESSAGE === null || undefined,
      ...Object.fromEntries(fields.map((name) => [FIELD + name, text(name)])),
    },
  };
}
