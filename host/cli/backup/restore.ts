import { existsSync, lstatSync, rmSync } from "node:fs";
import { userInfo } from "node:os";
import { dirname, join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Audit } from "../../broker/database/audit.ts";
import { fieldsOfRun } from "../../broker/database/journal_fields.ts";
import {
  DATABASE_FILE,
  LOCK_FILE,
  makePrivate,
  openState,
} from "../../broker/database/state.ts";
import { entriesOf } from "../../broker/files/read_folder.ts";
import {
  idsWith,
  PROBATION_FOLDER,
  syncFolderOf,
} from "../../broker/helpers/probation_files.ts";
import { cString } from "../../broker/os/c_calls.ts";
import { Journal } from "../../broker/os/journal.ts";
import { newSecret } from "../../broker/os/secret.ts";
import type { Run } from "../../shared/messages/run.ts";
import { reasonOf } from "../places/stored_database.ts";
import { type About, FILES, REGISTRY } from "./backup_file.ts";
import { revivedBy } from "./revived.ts";
import { bringUpToDate, unpack } from "./unpack.ts";

const [AT_FDCWD, RENAME_EXCHANGE] = [-100, 2];
/** The database goes last, so that the log tells of a restore only once it is complete. */
const PARTS = [...FILES, REGISTRY, dirname(DATABASE_FILE)];

export interface Restored {
  readonly about: About;
  /** The folder that holds what was replaced, if anything was. */
  readonly kept?: string;
  readonly revived: readonly string[];
}

/** Takes the lock that a server holds, so that none is running and none can start. */
function lockState(state: string): Disposable {
  let lock: Deno.FsFile;
  try {
    makePrivate(state);
    lock = Deno.openSync(join(state, LOCK_FILE), {
      create: true,
      write: true,
      mode: 0o600,
    });
  } catch (error) {
    throw new Problem(
      "unavailable",
      `Cannot use the state folder ${state}: ${reasonOf(error)}`,
    );
  }
  if (lock.tryLockSync(true)) return lock;
  lock.close();
  throw new Problem(
    "conflict",
    `Another Tickbird is using ${state}; stop it first, as with: systemctl stop tickbird`,
  );
}

function refuseDuringCountdown(probation: string): void {
  const [id] = [".json", ".reverting"].flatMap((ending) =>
    idsWith(probation, ending)
  );
  if (!id) return;
  throw new Problem(
    "conflict",
    `Run ${id} is waiting to be kept; keep it first, or revert it with: tickbird revert`,
  );
}

const isThere = (path: string): boolean =>
  !!lstatSync(path, { throwIfNoEntry: false });

/** Swaps two names. Where the file system can, neither is missing for even a moment. */
function exchange(one: string, other: string): void {
  if (!isThere(one)) return Deno.renameSync(other, one);
  if (!isThere(other)) return Deno.renameSync(one, other);
  const libc = Deno.dlopen("libc.so.6", {
    renameat2: {
      parameters: ["i32", "buffer", "i32", "buffer", "u32"],
      result: "i32",
    },
  });
  const result = libc.symbols.renameat2(
    ...[AT_FDCWD, cString(one), AT_FDCWD, cString(other)] as const,
    RENAME_EXCHANGE,
  );
  libc.close();
  if (result === 0) return;
  Deno.renameSync(other, `${one}.old`);
  Deno.renameSync(one, other);
  Deno.renameSync(`${one}.old`, one);
}

/** Swaps each part that `folder` has with the state's own. After a failure it swaps them back. */
function swapIn(folder: string, state: string): void {
  const swap = (name: string): void =>
    exchange(join(folder, name), join(state, name));
  const done: string[] = [];
  try {
    for (const name of PARTS.filter((name) => isThere(join(folder, name)))) {
      swap(name);
      done.unshift(name);
    }
  } catch (error) {
    done.forEach(swap);
    // Unless an exchange has stopped half-way, the folder again holds nothing but the backup.
    if (!entriesOf(folder).some(({ name }) => name.endsWith(".old"))) {
      rmSync(folder, { recursive: true });
    }
    throw new Problem(
      "failed",
      `Cannot replace the state in ${state}: ${reasonOf(error)}`,
    );
  }
}

function removeStrays(folder: string): void {
  for (const { name } of entriesOf(folder)) {
    if (!PARTS.includes(name)) rmSync(join(folder, name), { recursive: true });
  }
}

/** Leaves in `folder` the parts of a state, on disk, with the restore in their log. */
async function prepare(
  file: string,
  { folder, state }: { folder: string; state: string },
): Promise<Restored & { entry: Run }> {
  const about = await unpack(file, folder);
  // A link by the name of the lock file would have root create whatever it leads to.
  removeStrays(folder);
  let prepared: Restored & { entry: Run };
  {
    using opened = openState(folder);
    const { database } = opened;
    // The next server logs the reverts that have been carried out since the last one stopped.
    const awaited = idsWith(join(state, PROBATION_FOLDER), ".result");
    bringUpToDate(database, { about, awaited });
    const entry = new Audit(database, () => {}).add({
      ...{ user: userInfo().username, address: "command line" },
      ...{ plugin: "", task: "", outcome: "succeeded" },
      title: `Restore the Backup of ${
        about.made.slice(0, 16).replace("T", " ")
      }`,
    });
    prepared = { about, entry, revived: revivedBy(database, state) };
  }
  removeStrays(folder);
  await new Deno.Command("sync", { args: ["--file-system", folder] }).output();
  return prepared;
}

/** Puts a backup in the place of a state, which is kept. Nothing changes until the backup has proved good. */
export async function restore(state: string, file: string): Promise<Restored> {
  if (!existsSync(file)) {
    throw new Problem("notFound", `There is no file ${file}`);
  }
  using _lock = lockState(state);
  refuseDuringCountdown(join(state, PROBATION_FOLDER));
  const folder = join(state, "restoring");
  const clear = (): void => rmSync(folder, { recursive: true, force: true });
  clear();
  Deno.mkdirSync(folder, { mode: 0o700 });
  const day = new Date().toISOString().slice(0, 10);
  const kept = join(state, `before-restore-${day}-${newSecret(2)}`);
  try {
    const { entry, ...restored } = await prepare(file, { folder, state });
    // The folder is about to hold the only copy of the present state, so nothing may clear it now.
    Deno.renameSync(folder, kept);
    syncFolderOf(kept);
    swapIn(kept, state);
    syncFolderOf(kept);
    new Journal().send(() => fieldsOfRun(entry));
    if (entriesOf(kept).length > 0) return { ...restored, kept };
    Deno.removeSync(kept);
    return restored;
  } finally {
    clear();
  }
}
