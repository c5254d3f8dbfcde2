// Keeping and reverting a change that is on probation.
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { MAX_REVERT_AFTER, type Run } from "../../shared/messages/run.ts";
import type { ValuesOf } from "../console/command.ts";
import { ask, isInteractive, print } from "../console/terminal.ts";
import { type CLIENT_FLAGS, connect } from "./connect.ts";

type Flags = ValuesOf<typeof CLIENT_FLAGS>;

export function parseRevertAfter(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && +text <= MAX_REVERT_AFTER) return +text;
  throw new Problem(
    "invalid",
    `--revert-after takes whole seconds from 0 to ${MAX_REVERT_AFTER}, not ${text}`,
  );
}

/** This always makes a new connection, since only that shows that the server can still be reached. */
export async function decide(
  action: "keep" | "revert",
  run: string,
  flags: Flags,
): Promise<unknown> {
  using client = await connect(flags);
  return await client.call("sysadm/tasks", { action, run });
}

export const DECIDED = {
  keep: "The change is kept.",
  revert: "The change has been reverted.",
};

/** Asks at a terminal. Anywhere else it says how to keep the change. */
export async function offerToKeep(
  { id, probation }: Run,
  flags: Flags,
): Promise<void> {
  const seconds = probation?.seconds ?? 0;
  print(
    `This is reverted in ${seconds} s unless it is kept. To keep it: tickbird task keep ${id}`,
  );
  if (!isInteractive()) return;
  print(
    "This terminal would stay open even if nobody could get in again, so try a new connection first.",
  );
  const timeUp = new AbortController();
  const answer = await Promise.race([
    ask("Keep it? (yes, no)"),
    sleep(seconds * 1000, undefined, { signal: timeUp.signal }),
  ]).finally(() => timeUp.abort());
  if (answer === undefined) {
    throw new Problem(
      "conflict",
      "The change was not kept in time, and is being reverted",
    );
  }
  const action = /^y(es)?$/i.test(answer.trim()) ? "keep" : "revert";
  await decide(action, id, flags);
  print(DECIDED[action]);
}
