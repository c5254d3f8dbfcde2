import { resolve } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Audit } from "../../broker/database/audit.ts";
import type { EventEntry } from "../../broker/database/event_entry.ts";
import { commandsOf } from "../../broker/database/journal_fields.ts";
import { statement } from "../../broker/database/statement.ts";
import { toCsv } from "../../front/views/csv.ts";
import { type Run, withoutHashes } from "../../shared/messages/run.ts";
import { writeLineToStdout } from "../../shared/pipes/lines.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { defineCommand } from "../console/command.ts";
import { printJson } from "../console/terminal.ts";
import { defaultStateFolder } from "../places/paths.ts";
import { readState } from "../places/stored_database.ts";

type Entry = EventEntry | (Run & { kind: "run" });

const COLUMNS = [
  ...["id", "kind", "started", "finished", "user", "address", "title"],
  ...["outcome", "detail", "count", "plugin", "task", "items", "commands"],
  ...["undoes", "undoneBy"],
];

/** The entries that began or went on at `since` or later, oldest first, one at a time. */
function* entriesIn(database: DatabaseSync, since: string): Generator<Entry> {
  // An older format has no table of events.
  const listings = database.prepare(
    "SELECT name FROM sqlite_schema WHERE name IN ('runs', 'events')",
  ).all().map(({ name }) =>
    `SELECT id, '${name}' AS part, entry ->> 'started' AS started, rowid AS place FROM ${name}
     WHERE coalesce(entry ->> 'finished', entry ->> 'started') >= :since`
  );
  if (listings.length === 0) return;
  const listed = database.prepare(
    `SELECT id, part FROM (${
      listings.join(" UNION ALL ")
    }) ORDER BY started, place`,
  ).all({ since });
  const audit = new Audit(database, () => {});
  // A running server may prune an entry before its turn comes.
  for (const { id, part } of listed) {
    if (part === "runs") {
      const run: Run & { revision?: number } | undefined = audit.get(
        String(id),
      );
      delete run?.revision;
      if (run) yield { kind: "run", ...withoutHashes(run) };
    } else {
      const row = statement(database, "SELECT entry FROM events WHERE id = ?")
        .get(String(id));
      if (row) yield JSON.parse(String(row.entry));
    }
  }
}

function cellsOf(entry: Entry): string[] {
  const values: Readonly<Record<string, unknown>> = {
    ...entry,
    ...entry.kind === "run" && {
      detail: entry.problem?.reason,
      count: 1,
      items: entry.subject?.selectors.join(", "),
      commands: commandsOf(entry),
    },
  };
  return COLUMNS.map((name) =>
    `${values[name] ?? ""}`.replace(/[^\P{Cc}\n\t]/gu, " ")
  );
}

function printCsv(entries: Iterable<Entry>): void {
  // The last line feed is written anew, and only the first row keeps the byte order mark.
  writeLineToStdout(toCsv([COLUMNS]).slice(0, -1));
  for (const entry of entries) {
    writeLineToStdout(toCsv([cellsOf(entry)]).slice(1, -1));
  }
}

function parseSince(text: string): string {
  const Time = z.union([z.iso.date(), z.iso.datetime({ offset: true })]);
  if (Time.safeParse(text).success) return new Date(text).toISOString();
  throw new Problem(
    "invalid",
    `--since: ${text} is no date like 2025-01-31 or time like 2025-01-31T08:00:00Z`,
  );
}

export const commands = {
  "activity export": defineCommand({
    summary: "Prints the whole audit log, oldest first. It needs no server.",
    flags: {
      ...STATE_FLAG,
      format: { value: "NAME", help: "jsonl or csv; jsonl unless set" },
      since: {
        value: "TIME",
        help: "Leave out what ended before this date or time",
      },
    },
    run({ state = defaultStateFolder(), format = "jsonl", since }) {
      if (format !== "jsonl" && format !== "csv") {
        throw new Problem(
          "invalid",
          `--format: give jsonl or csv, not ${format}`,
        );
      }
      const from = since === undefined ? "" : parseSince(since);
      using database = readState(resolve(state));
      const entries = entriesIn(database, from);
      if (format === "csv") return printCsv(entries);
      for (const entry of entries) printJson(entry, 0);
    },
  }),
};
