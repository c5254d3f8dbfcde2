import type { DatabaseSync } from "node:sqlite";
import { readState } from "../places/stored_database.ts";

/** Each key and grant in words. Every format of the state has these columns. */
function accessIn(database: DatabaseSync): string[] {
  return database.prepare(
    `SELECT 'the API key ' || fingerprint || ' of ' || (entry ->> 'user') AS words FROM keys
     UNION ALL
     SELECT 'the grant of ' || privilege || iif(item = '', '', ' on ' || item) ||
       ' to the ' || kind || ' ' || grantee FROM grants`,
  ).all().map(({ words }) => String(words));
}

/** The keys and grants that a restore brings back. They may have been revoked for a reason. */
export function revivedBy(restored: DatabaseSync, state: string): string[] {
  let present: Set<string>;
  try {
    using database = readState(state);
    present = new Set(accessIn(database));
  } catch {
    // A lost or damaged state is the usual reason for a restore. All of them then come back.
    present = new Set();
  }
  return accessIn(restored).filter((words) => !present.has(words));
}
