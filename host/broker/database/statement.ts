import type { DatabaseSync, StatementSync } from "node:sqlite";

const prepared = new WeakMap<DatabaseSync, Map<string, StatementSync>>();

/**
 * Prepares each statement once. One that is dropped holds SQLite's memory until a full garbage
 * collection, which V8 sees no reason for, so a busy server would pile up tens of MB of them.
 */
export function statement(database: DatabaseSync, sql: string): StatementSync {
  return prepared.getOrInsertComputed(database, () => new Map())
    .getOrInsertComputed(sql, () => database.prepare(sql));
}
