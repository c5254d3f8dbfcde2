import { existsSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";

/**
 * The database has a folder of its own, so that its writes do not wake the watch on the state
 * folder.
 */
const DATABASE_FOLDER = "database";
export const DATABASE_FILE = `${DATABASE_FOLDER}/tickbird.db`;
/** Written to tell a running server that the command line has changed its state. */
export const NUDGE_FILE = "changed";
const GROUP_AND_OTHERS = 0o077;
export const LOCK_FILE = "tickbird.lock";
const WAIT_FOR_LOCKS = "PRAGMA busy_timeout = 5000";

/** The schema's version is the number of these that have been applied. Only ever append. */
const MIGRATIONS = [
  `CREATE TABLE runs (
     id TEXT PRIMARY KEY,
     revision INTEGER NOT NULL,
     request TEXT UNIQUE,
     outcome TEXT NOT NULL,
     entry TEXT NOT NULL,
     inverse TEXT
   ) STRICT;
   CREATE INDEX runs_by_revision ON runs (revision);
   CREATE INDEX runs_running ON runs (outcome) WHERE outcome = 'running';
   CREATE TABLE steps (
     run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
     position INTEGER NOT NULL,
     step TEXT NOT NULL,
     PRIMARY KEY (run, position)
   ) STRICT;
   CREATE TABLE grants (
     kind TEXT NOT NULL,
     grantee TEXT NOT NULL,
     id INTEGER NOT NULL,
     privilege TEXT NOT NULL,
     item TEXT NOT NULL,
     PRIMARY KEY (kind, grantee, privilege, item)
   ) STRICT;
   CREATE TABLE keys (
     fingerprint TEXT PRIMARY KEY,
     entry TEXT NOT NULL
   ) STRICT;
   CREATE TABLE approvals (
     name TEXT PRIMARY KEY,
     hash TEXT NOT NULL,
     source TEXT NOT NULL
   ) STRICT;
   CREATE TABLE approved_files (
     plugin TEXT NOT NULL REFERENCES approvals ON DELETE CASCADE,
     path TEXT NOT NULL,
     content BLOB NOT NULL,
     PRIMARY KEY (plugin, path)
   ) STRICT;`,
  `ALTER TABLE grants ADD COLUMN itemKind TEXT;
   ALTER TABLE grants ADD COLUMN itemId INTEGER;`,
  `ALTER TABLE grants ADD COLUMN isLocal INTEGER;
   ALTER TABLE grants ADD COLUMN itemIsLocal INTEGER;`,
  `ALTER TABLE runs ADD COLUMN touched TEXT;
   ALTER TABLE runs ADD COLUMN redo TEXT;
   ALTER TABLE runs ADD COLUMN texts TEXT;
   CREATE INDEX runs_by_user ON runs (entry ->> 'user', entry ->> 'started');
   CREATE TABLE lifetimes (
     tree TEXT NOT NULL,
     account TEXT NOT NULL,
     entry TEXT NOT NULL,
     PRIMARY KEY (tree, account)
   ) STRICT;
   CREATE TABLE short_names (
     name TEXT PRIMARY KEY,
     meaning TEXT NOT NULL
   ) STRICT;
   ALTER TABLE grants ADD COLUMN expires TEXT;
   ALTER TABLE keys ADD COLUMN lastUsed TEXT;
   ALTER TABLE keys ADD COLUMN lastAddress TEXT;
   CREATE TABLE account_records (
     kind TEXT NOT NULL,
     user TEXT NOT NULL,
     account TEXT NOT NULL,
     entry TEXT NOT NULL,
     PRIMARY KEY (kind, user)
   ) STRICT;
   CREATE TABLE events (
     id TEXT PRIMARY KEY,
     revision INTEGER NOT NULL UNIQUE,
     kind TEXT NOT NULL,
     entry TEXT NOT NULL
   ) STRICT;
   CREATE INDEX events_by_kind ON events (kind);
   CREATE INDEX events_by_user ON events (entry ->> 'user');`,
];

/** Runs `changes` as one durable transaction. */
export function transact<Result>(
  database: DatabaseSync,
  changes: () => Result,
): Result {
  database.exec("BEGIN IMMEDIATE");
  try {
    const result = changes();
    database.exec("COMMIT");
    return result;
  } catch (error) {
    if (database.isTransaction) database.exec("ROLLBACK");
    throw error;
  }
}

export function makePrivate(folder: string): void {
  Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { uid, mode } = Deno.statSync(folder);
  if (uid !== Deno.uid()) throw new Error("it belongs to another user");
  if (((mode ?? 0) & GROUP_AND_OTHERS) === 0) return;
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  if (names.length > 0 && !names.includes(DATABASE_FOLDER)) {
    throw new Error(
      "others can read it and it holds other files; give --state a folder of its own",
    );
  }
  Deno.chmodSync(folder, 0o700);
}

function versionOf(database: DatabaseSync): number {
  return Number(database.prepare("PRAGMA user_version").get()?.user_version);
}

/**
 * Throws if the file is damaged or too new. It is opened read-only, because closing a writable
 * connection would merge the write-ahead log into the file.
 */
export function refuseIfUnfit(file: string): void {
  // Only a kill during the very first start leaves this kind of journal, which must be rolled back.
  const readOnly = !existsSync(`${file}-journal`);
  using database = new DatabaseSync(file, { readOnly });
  database.exec(WAIT_FOR_LOCKS);
  const version = versionOf(database);
  if (version > MIGRATIONS.length) {
    throw new Error(
      `its format is ${version}, and this release reads up to ${MIGRATIONS.length}`,
    );
  }
  const verdict = database.prepare("PRAGMA quick_check(1)").get()?.quick_check;
  if (verdict !== "ok") throw new Error(`${DATABASE_FILE} is damaged`);
}

function migrate(database: DatabaseSync): void {
  const version = versionOf(database);
  database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
  if (version === MIGRATIONS.length) return;
  transact(database, () => {
    for (const migration of MIGRATIONS.slice(version)) database.exec(migration);
    database.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
  });
}

/** SQLite says no more than "disk I/O error" when it has no room for its index. */
function isFull(folder: string): boolean {
  try {
    return statfsSync(join(folder, DATABASE_FOLDER)).bavail === 0;
  } catch {
    return false;
  }
}

export interface State extends Disposable {
  readonly folder: string;
  readonly database: DatabaseSync;
}

/** Opens the state folder, creating it if need be. Only one at a time can hold it as its server. */
export function openState(
  folder: string,
  { asServer } = { asServer: true },
): State {
  using held = new DisposableStack();
  try {
    makePrivate(folder);
    Deno.mkdirSync(join(folder, DATABASE_FOLDER), {
      recursive: true,
      mode: 0o700,
    });
    const privately = { create: true, write: true, mode: 0o600 };
    const lock = held.use(Deno.openSync(join(folder, LOCK_FILE), privately));
    if (asServer && !lock.tryLockSync(true)) {
      throw new Error("another Tickbird is using it");
    }
    // SQLite gives its journal the database's mode, so that is set first.
    Deno.openSync(join(folder, DATABASE_FILE), privately).close();
    refuseIfUnfit(join(folder, DATABASE_FILE));
    const database = held.adopt(
      new DatabaseSync(join(folder, DATABASE_FILE)),
      (db) => db.close(),
    );
    database.exec(WAIT_FOR_LOCKS);
    migrate(database);
    const kept = held.move();
    return { folder, database, [Symbol.dispose]: () => kept.dispose() };
  } catch (error) {
    const reason = Problem.from(error).message +
      (isFull(folder) ? "; its disk is full" : "");
    throw new Problem(
      "unavailable",
      `Cannot use the state folder ${folder}: ${reason}`,
    );
  }
}
