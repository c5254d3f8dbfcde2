// Turns a backup into a state that is ready to take the present one's place.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Audit } from "../../broker/database/audit.ts";
import { DATABASE_FILE, refuseIfUnfit } from "../../broker/database/state.ts";
import { reasonOf } from "../places/stored_database.ts";
import {
  About,
  ABOUT_FILE,
  FILES,
  FORMAT,
  tar,
  thisInstallation,
} from "./backup_file.ts";

function readAbout(folder: string): About {
  const path = join(folder, ABOUT_FILE);
  if (!existsSync(path)) throw new Error("it is not a backup of Tickbird");
  const json = JSON.parse(Deno.readTextFileSync(path));
  if (json?.format > FORMAT) {
    throw new Error(
      `it needs a newer release than this, such as ${json.release}`,
    );
  }
  const { data } = About.safeParse(json);
  if (!data) throw new Error(`its ${ABOUT_FILE} is not valid`);
  return data;
}

/** Unpacks a backup into an empty folder, and throws unless it is whole and this release can use it. */
export async function unpack(
  file: string,
  folder: string,
): Promise<About> {
  try {
    using input = Deno.openSync(file);
    if (input.statSync().isDirectory) throw new Error("it is a folder");
    await tar(
      [
        ...["--extract", `--directory=${folder}`, "--no-overwrite-dir"],
        ...[
          "--no-same-owner",
          "--no-same-permissions",
          "--warning=no-timestamp",
        ],
      ],
      { from: input.readable },
    ).catch((error) => {
      const reason = reasonOf(error);
      throw /No space left|quota|Wrote only/.test(reason)
        ? new Error(`there is no room to unpack it (${reason})`)
        : new Error(
          `it is damaged, or is not a backup of Tickbird (${reason})`,
        );
    });
    const about = readAbout(folder);
    const database = join(folder, DATABASE_FILE);
    if (
      !existsSync(database) || !Deno.lstatSync(dirname(database)).isDirectory ||
      Deno.lstatSync(database).size === 0
    ) throw new Error("it holds no database");
    for (const name of [DATABASE_FILE, ...FILES]) {
      const path = join(folder, name);
      if (!existsSync(path)) continue;
      if (Deno.lstatSync(path).isFile) Deno.chmodSync(path, 0o600);
      else if (name === DATABASE_FILE) throw new Error("it holds no database");
    }
    Deno.chmodSync(dirname(database), 0o700);
    refuseIfUnfit(database);
    return about;
  } catch (error) {
    throw new Problem(
      error instanceof Deno.errors.NotFound ? "notFound" : "invalid",
      `Cannot restore ${file}: ${reasonOf(error)}`,
    );
  }
}

/** Corrects what was true only at the time and place of the backup. */
export function bringUpToDate(
  database: DatabaseSync,
  { about, awaited }: { about: About; awaited: readonly string[] },
): void {
  // No guard watches over these runs any more, so their countdowns would never end.
  const audit = new Audit(database, () => {});
  const pending = database.prepare(
    "SELECT id FROM runs WHERE entry ->> '$.probation.state' = 'pending'",
  ).all().map(({ id }) => String(id));
  for (const id of pending.filter((id) => !awaited.includes(id))) {
    audit.update(id, { probation: null, undoable: false });
  }
  if (about.installation === thisInstallation()) return;
  // The server takes a new home folder as the sign of a new account with an old name. On a rebuilt
  // machine every home is new, and everyone would lose their second factors.
  database.exec(
    "UPDATE lifetimes SET entry = json_remove(entry, '$.home') WHERE account != ''",
  );
}
