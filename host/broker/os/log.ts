import { fstatSync } from "node:fs";

const PRIORITIES = { error: 3, warning: 4 } as const;

/** Whether systemd has connected a stream to the journal. The variable alone may be inherited. */
export function isJournal(stream: "stdout" | "stderr"): boolean {
  const journal = Deno.env.get("JOURNAL_STREAM");
  if (!journal) return false;
  const { dev, ino } = fstatSync(stream === "stdout" ? 1 : 2);
  return journal === `${dev}:${ino}`;
}

/** Writes one line to standard error. Control characters cannot forge a line or drive a terminal. */
export function log(
  line: string,
  level: keyof typeof PRIORITIES = "warning",
): void {
  // The journal names the program itself, and takes a priority from the line's start.
  const start = isJournal("stderr") ? `<${PRIORITIES[level]}>` : "tickbird: ";
  console.error("%s", start + line.replace(/\p{Cc}/gu, " ").trimEnd());
}
