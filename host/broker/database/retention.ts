import type { DatabaseSync } from "node:sqlite";
import { setImmediate } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { Audit } from "./audit.ts";
import type { Journal } from "../os/journal.ts";
import { log } from "../os/log.ts";

/** How many entries go before the broker turns to other work. */
const BATCH = 500;

/** For each table, the condition that an entry is from before a time. */
const IS_OLD = {
  runs: "outcome != 'running' AND entry ->> 'started' < ?",
  events: "entry ->> 'finished' < ?",
};

/** Removes the ended entries that started over `days` ago, and logs that it did. */
export async function pruneLog(
  database: DatabaseSync,
  { days, signal, journal }: {
    days: number;
    signal?: AbortSignal;
    journal?: Journal;
  },
): Promise<void> {
  const horizon = new Date(Date.now() - days * DAY_MS).toISOString();
  const old = Object.entries(IS_OLD).map(([table, isOld]) => ({
    table,
    ids: database.prepare(`SELECT id FROM ${table} WHERE ${isOld}`)
      .all(horizon).map(({ id }) => id),
  }));
  if (old.every(({ ids }) => ids.length === 0)) return;
  // Writing this entry first also keeps the highest revision in the log. Readers that follow the
  // log rely on revisions never going back.
  new Audit(database, () => {}, journal).add({
    ...{ user: "", address: "", plugin: "", task: "" },
    title: `Remove Log Entries from Before ${horizon.slice(0, 10)}`,
    outcome: "succeeded",
  });
  for (const { table, ids } of old) {
    while (ids.length > 0 && !signal?.aborted) {
      database.prepare(
        `DELETE FROM ${table} WHERE id IN (SELECT value FROM json_each(?))`,
      ).run(JSON.stringify(ids.splice(-BATCH)));
      await setImmediate();
    }
  }
}

/** Prunes the audit log now, and once a day. */
export function keepLogFor(
  database: DatabaseSync,
  days: number,
  journal?: Journal,
): Disposable {
  const ended = new AbortController();
  const prune = (): void =>
    void pruneLog(database, { days, journal, signal: ended.signal }).catch((
      error,
    ) => log(`cannot prune the audit log: ${Problem.from(error).message}`));
  const timer = setInterval(prune, DAY_MS);
  prune();
  return {
    [Symbol.dispose](): void {
      clearInterval(timer);
      ended.abort();
    },
  };
}
