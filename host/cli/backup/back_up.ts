import { existsSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DATABASE_FILE } from "../../broker/database/state.ts";
import { syncFolderOf } from "../../broker/helpers/probation_files.ts";
import { newSecret } from "../../broker/os/secret.ts";
import { folderOf } from "../console/command.ts";
import { productVersion } from "../places/paths.ts";
import { readState, reasonOf } from "../places/stored_database.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";
import {
  type About,
  ABOUT_FILE,
  FILES,
  FORMAT,
  REGISTRY,
  tar,
  thisInstallation,
} from "./backup_file.ts";

function placeFor(
  file: string,
  { state, force }: { state: string; force: boolean },
): string {
  const path = join(folderOf(file, dirname(file)), basename(file));
  if (`${path}/`.startsWith(`${Deno.realPathSync(state)}/`)) {
    throw new Problem(
      "invalid",
      `${file} is in the state folder, and would be lost with it`,
    );
  }
  if (!existsSync(path)) return path;
  if (!Deno.lstatSync(path).isFile) {
    throw new Problem("invalid", `${file} is not a plain file; name a new one`);
  }
  if (force) return path;
  throw new Problem("conflict", `${file} exists; give --force to replace it`);
}

/** Writes a state to a file that only its owner can read. The file gets its name once it has been read back whole. */
export async function backUp(
  state: string,
  { file, force }: { file: string; force: boolean },
): Promise<void> {
  using database = readState(state);
  const path = placeFor(file, { state, force });
  const draft = join(dirname(path), `.tickbird-backup-${newSecret(6)}`);
  using scratch = temporaryFolder("backup");
  try {
    const snapshot = join(scratch.path, DATABASE_FILE);
    Deno.mkdirSync(dirname(snapshot), { mode: 0o700 });
    Deno.writeTextFileSync(snapshot, "", { mode: 0o600 });
    // This copies the database as of one moment, and does not hold up the server's writes.
    database.prepare("VACUUM INTO ?").run(snapshot);
    const about: About = {
      format: FORMAT,
      release: productVersion(),
      made: new Date().toISOString(),
      machine: Deno.hostname(),
      installation: thisInstallation(),
    };
    Deno.writeTextFileSync(
      join(scratch.path, ABOUT_FILE),
      JSON.stringify(about),
    );
    const others = [...FILES, REGISTRY].filter((name) =>
      existsSync(join(state, name))
    );
    using output = Deno.openSync(draft, {
      createNew: true,
      write: true,
      mode: 0o600,
    });
    await tar([
      "--create",
      ...[`--directory=${scratch.path}`, ABOUT_FILE, dirname(DATABASE_FILE)],
      ...others.length > 0 ? [`--directory=${state}`, ...others] : [],
    ], { to: output.writable });
    using written = Deno.openSync(draft);
    written.syncSync();
    await tar(["--list", ABOUT_FILE], { from: written.readable });
    Deno.renameSync(draft, path);
    syncFolderOf(path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new Problem("failed", `Cannot write ${file}: ${reasonOf(error)}`);
  }
}
