// From a table to the rows that make accounts, the rows that do not, and what to tell the person.
import { Problem } from "@tickbird/sdk";
import { tidy } from "./cells.ts";
import { chooseColumns, type Columns } from "./columns.ts";
import type { CsvRecord } from "./csv.ts";
import { lineTest, listed, type Options, say } from "./options.ts";
import { passwordJudge } from "./passwords.ts";
import {
  HASH_FUNCTION,
  MUST_CHANGE,
  type Row,
  rowReader,
  spareNameColumn,
} from "./rows.ts";
import { standingJudge, standingRules } from "./standing.ts";
import { strayRowJudge, type Verdict } from "./stray_rows.ts";
import type { Table } from "./table.ts";

export const MAX_ROWS = 1000;

export interface Sheet {
  readonly columns: Columns;
  readonly rows: readonly Row[];
  /** What was assumed or passed over. */
  readonly notes: readonly string[];
}

/** By the usual convention, since the settings of the machine that a file is from are unknown. */
const isSystemUid = (uid: number): boolean => uid < 1000 || uid === 65534;

/** The reasons for which a row has no name worth telling. */
const NAMELESS = ["comment", "total", "headings", "chosen"];

function judgeRecords(
  { table, columns }: { table: Table; columns: Columns },
  options: Options,
): Map<CsvRecord, Verdict | undefined> {
  const isSkipped = lineTest(options.skipLines);
  const isKept = lineTest(options.keepLines);
  const asStray = strayRowJudge(table, columns);
  const byStanding = standingJudge(table, columns.userName);
  const judgePassword = passwordJudge([]);

  /** A copy of another machine's /etc/passwd lists its daemons too. */
  function asDaemon(
    { cells: [, password, uid = ""] }: CsvRecord,
  ): Verdict | undefined {
    const isDaemon = table.format === "passwd" && /^\d+$/.test(uid) &&
      isSystemUid(Number(uid)) &&
      judgePassword(tidy(password)) === "placeholder";
    return isDaemon ? { leftOut: "system" } : undefined;
  }

  function judge(record: CsvRecord): Verdict | undefined {
    if (isSkipped(record.line)) return { leftOut: "chosen" };
    if (isKept(record.line)) return undefined;
    // The cells of a broken row have slipped, so they say nothing. Reading it names the fault.
    const stray = asStray(record);
    const isBroken = record.unclosed ||
      record.cells.slice(table.keys.length).some((cell) => tidy(cell));
    if (isBroken) return stray && "leftOut" in stray ? stray : undefined;
    const verdicts = [stray, byStanding(record), asDaemon(record)];
    return verdicts.find((verdict) => verdict && "leftOut" in verdict) ??
      verdicts.find(Boolean);
  }
  return new Map(table.records.map((record) => [record, judge(record)]));
}

function notesOnLeftOut(rows: readonly Row[], options: Options): string[] {
  const byReason = Map.groupBy(rows, ({ leftOut }) => leftOut ?? "");
  return [...byReason].filter(([reason]) => reason).map(([reason, rows]) =>
    say(
      options,
      "leftOutNote",
      say(options, `leftOut.${reason}`),
      listed(
        options,
        rows.map(({ line, values: { userName } }) =>
          userName ?? say(options, "line", `${line}`)
        ),
      ),
    )
  );
}

function notesOnAccounts(
  { table, columns, rows }: Omit<Sheet, "notes"> & { table: Table },
  options: Options,
): string[] {
  const note = (key: string, entries: readonly string[]): string[] =>
    entries.length > 0 ? [say(options, key, listed(options, entries))] : [];
  const namesWhere = (test: (row: Row) => unknown): string[] =>
    rows.filter((row) => !row.fault && test(row)).flatMap(({ values }) =>
      values.userName ?? []
    );
  const used = [
    ...Object.values(columns),
    ...standingRules(table).keys(),
    spareNameColumn(table, options),
  ];
  const unused = table.keys.flatMap((key, index) =>
    used.includes(index) || HASH_FUNCTION.test(key) || MUST_CHANGE.test(key)
      ? []
      : table.headings[index] ||
        (table.records.some(({ cells }) => tidy(cells[index]))
          ? `${index + 1}`
          : [])
  );
  const domains = rows.flatMap(({ source = "" }) =>
    /@([^@>]+)/.exec(source)?.[1]?.toLowerCase() ?? []
  );
  const isKept = lineTest(options.keepLines);
  return [
    ...note("kept", namesWhere(({ line }) => isKept(line))),
    ...note("fromAddresses", [...new Set(domains)]),
    ...note("placeholders", namesWhere((row) => row.dropped === "placeholder")),
    ...note("hashesDropped", namesWhere((row) => row.dropped === "hash")),
    ...note(
      "questionMarks",
      namesWhere(({ values }) => values.fullName?.includes("?")),
    ),
    ...note("ignored", unused),
  ];
}

export function readSheet(table: Table, options: Options): Sheet {
  if (table.records.length === 0) {
    throw new Problem("invalid", say(options, "noRows"));
  }
  const columns = chooseColumns(table, options);
  const verdicts = judgeRecords({ table, columns }, options);
  const records = table.records.filter((record) =>
    !("leftOut" in (verdicts.get(record) ?? {}))
  );
  if (records.length > MAX_ROWS) {
    throw new Problem(
      "invalid",
      say(options, "tooMany", records.length, MAX_ROWS),
    );
  }
  const readRow = rowReader({ table, columns, records }, options);
  const rows = [...verdicts].map(([record, verdict]): Row => {
    const row = readRow(record);
    if (!verdict) return row;
    const { line, values: { userName, fullName } } = row;
    if ("doubt" in verdict) {
      const { doubt, args = [] } = verdict;
      const fault = say(options, `doubt.${doubt}`, `${line}`, ...args);
      return { ...row, fault };
    }
    const { leftOut } = verdict;
    const values = NAMELESS.includes(leftOut) ? {} : { userName, fullName };
    return { line, values, leftOut };
  });
  const leftOut = notesOnLeftOut(rows, options);
  if (records.length === 0) {
    const sentences = [say(options, "nobody"), ...leftOut];
    throw new Problem("invalid", sentences.join(" "));
  }
  const kept = rows.filter((row) => !row.leftOut);
  return {
    columns,
    rows,
    notes: [
      ...table.notes,
      ...leftOut,
      ...notesOnAccounts({ table, columns, rows: kept }, options),
    ],
  };
}
