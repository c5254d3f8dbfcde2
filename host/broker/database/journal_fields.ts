// What the journal is told of each entry of the audit log. More people can read the journal than
// the log, so it gets no input or output of a command, and no file's content.
import type { Run } from "../../shared/messages/run.ts";
import type { Fields } from "../os/journal.ts";
import type { EventEntry } from "./event_entry.ts";

/** `journalctl MESSAGE_ID=...` selects the audit log by this. */
export const MESSAGE_ID = "7c1b5d0e9a4f4e6b8d23f6a1c05e97b4";
const AUTHPRIV = 10;
const [WARNING, NOTICE] = [4, 5];

type Entry = Pick<Run, "id" | "user" | "address" | "title" | "outcome">;

function commonFields(entry: Entry, remarks: string): Fields {
  const { id, user, address, title, outcome } = entry;
  const who = `${user && ` for ${user}`}${address && ` from ${address}`}`;
  return {
    MESSAGE: `audit: ${title}${who}: ${outcome}${remarks && ` (${remarks})`}`
      .replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " "),
    MESSAGE_ID,
    PRIORITY: ["running", "succeeded"].includes(outcome) ? NOTICE : WARNING,
    SYSLOG_FACILITY: AUTHPRIV,
    SYSLOG_IDENTIFIER: "tickbird",
    TICKBIRD_ID: id,
    TICKBIRD_USER: user,
    TICKBIRD_ADDRESS: address,
    TICKBIRD_TITLE: title,
    TICKBIRD_OUTCOME: outcome,
  };
}

/** The command lines that a run has carried out, or while it runs, those that it plans to. */
export function commandsOf({ steps, outcome }: Run): string {
  return steps.filter(({ state }) =>
    outcome === "running" || (state !== "waiting" && state !== "skipped")
  ).map(({ argv }) => argv.join(" ")).join("\n");
}

export function fieldsOfRun(run: Run): Fields {
  const { subject, problem, probation, undoes, outcome } = run;
  const selectors = subject?.selectors ?? [];
  const remarks = [
    ...undoes ? [`undo of ${undoes}`] : [],
    ...selectors.slice(0, 5),
    ...selectors.length > 5 ? [`${selectors.length - 5} more`] : [],
  ];
  return {
    ...commonFields(run, remarks.join(", ")),
    TICKBIRD_KIND: "run",
    TICKBIRD_PLUGIN: run.plugin,
    TICKBIRD_TASK: run.task,
    TICKBIRD_ITEMS: selectors.join("\n"),
    TICKBIRD_COMMANDS: commandsOf(run),
    TICKBIRD_PROBLEM: problem?.code,
    // Any other reason may quote what a command or a file's checker printed.
    TICKBIRD_DETAIL: outcome === "refused" && problem?.code === "forbidden"
      ? problem?.reason
      : undefined,
    TICKBIRD_UNDOES: undoes,
    TICKBIRD_PROBATION: probation?.state,
    TICKBIRD_PROBATION_BY: probation?.by,
  };
}

export function fieldsOfEvent(entry: EventEntry): Fields {
  return {
    ...commonFields(entry, entry.detail),
    TICKBIRD_KIND: entry.kind,
    TICKBIRD_DETAIL: entry.detail,
    TICKBIRD_COUNT: entry.count,
  };
}
