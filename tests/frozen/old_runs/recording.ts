// Puts a machine, and a state in the format of release 0.1.0, back as they were recorded.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { inProduct } from "../../../host/cli/places/paths.ts";
import { startNamespace } from "../../support/machine.ts";
import { startServer } from "../../support/server.ts";

export const RECORDING = inProduct("tests/frozen/old_runs/0.1.0.json");
export const ACCOUNT_FILES = ["passwd", "shadow", "group", "gshadow"];

export const readRecording = () => JSON.parse(Deno.readTextFileSync(RECORDING));

export async function writeKeyFiles({ sh }, files) {
  for (const [path, input] of Object.entries(files)) {
    const user = path.split("/")[2];
    await sh(`su ${user} -c 'umask 077; mkdir -p ~/.ssh; cat >${path}'`, {
      input,
    });
  }
}

/** The frozen set's database has the right format, and only its rows are replaced. */
function writeState(folder, tables) {
  cpSync(inProduct("tests/frozen/sets/0.1.0/state"), folder, {
    recursive: true,
  });
  using database = new DatabaseSync(join(folder, "database/tickbird.db"));
  database.exec("BEGIN; DELETE FROM approvals");
  for (const [table, rows] of Object.entries(tables)) {
    database.exec(`DELETE FROM ${table}`);
    for (const row of rows) {
      const names = Object.keys(row);
      database.prepare(
        `INSERT INTO ${table} (${names}) VALUES (${names.map(() => "?")})`,
      )
        .run(...Object.values(row));
    }
  }
  database.exec("COMMIT");
}

/** This version, just after an upgrade from 0.1.0. */
export async function startUpgraded() {
  const { runs, tables, accounts, keyFiles } = readRecording();
  await using held = new AsyncDisposableStack();
  const space = held.use(await startNamespace());
  for (const [file, lines] of Object.entries(accounts)) {
    await space.sh(`cat >>/etc/${file}`, { input: `${lines.join("\n")}\n` });
  }
  const homes = accounts.passwd.map((line) => {
    const [, , uid, gid, , home] = line.split(":");
    return `cp -a /etc/skel ${home}; chown -R ${uid}:${gid} ${home}`;
  });
  await space.sh(homes.join("\n"));
  await writeKeyFiles(space, keyFiles);
  writeState(join(space.folder, "state"), tables);
  const root = await held.use(await startServer(space)).starter();
  const kept = held.move();
  return {
    ...space,
    root,
    runs,
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
