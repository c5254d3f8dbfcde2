// Has a checkout of release 0.1.0 make the runs of scenes.ts, and writes what it stored to 0.1.0.json.
// As root: deno run --allow-all tests/frozen/old_runs/record.ts CHECKOUT
import { globSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { keyPair } from "../../support/api_keys.ts";
import { startNamespace } from "../../support/machine.ts";
import { assert } from "../../support/runner.ts";
import { startServer } from "../../support/server.ts";
import { ACCOUNT_FILES, RECORDING, writeKeyFiles } from "./recording.ts";
import { KEY_FILES, lookAt, PREPARATION, SCENES, USERS } from "./scenes.ts";

const [checkout] = Deno.args;
const readJson = (path) =>
  JSON.parse(Deno.readTextFileSync(join(checkout, path)));
assert.equal(readJson("package.json").version, "0.1.0");

await using space = await startNamespace();
const { sh, folder } = space;
const linesOf = async (file) => (await sh(`cat /etc/${file}`)).split("\n");
const systems = await Promise.all(ACCOUNT_FILES.map(linesOf));
for (const name of USERS) await space.addUser(name);
await sh(PREPARATION);
await writeKeyFiles(space, KEY_FILES);

const main = join(checkout, "main.ts");
const command = [
  Deno.execPath(),
  "run",
  "--quiet",
  "--allow-all",
  main,
  "serve",
];
await using server = await startServer({ ...space, command });
const admin = await server.starter();
const runs = {};
for (const [name, scene] of Object.entries(SCENES)) {
  const { task, key, isNew, data = {} } = scene;
  if (key) {
    const { attrs } = await admin.call("sysadm/items", {
      action: "get",
      category: "SshKeysCategory",
      selector: name,
    });
    assert.equal(attrs.comment0, `key ${key}`);
    data.fingerprint = attrs.fingerprint0;
  }
  const before = await lookAt(space, scene);
  const { run } = await admin.run(task, data, ...isNew ? [] : [name]);
  runs[name] = { run, before };
}
const grant = (grantee) =>
  admin.run("GrantPrivilegeTask", {
    grantee,
    privilege: "tickbird.accounts.lockUser",
  });
await grant("adder");
runs.revoked = {
  run: (await admin.run(
    "RevokeGrantTask",
    {},
    ...await admin.selectors("GrantCategory"),
  )).run,
};
runs.granted = { run: (await grant("first")).run };
runs.registered = {
  run: (await admin.run("RegisterKeyTask", { publicKey: keyPair().pem })).run,
};
await server.signal("TERM");
await server.exited;

using database = new DatabaseSync(join(folder, "state/database/tickbird.db"));
const rowsOf = (
  table,
) => [table, database.prepare(`SELECT * FROM ${table} ORDER BY rowid`).all()];
const keyFiles = (await sh("ls /home/*/.ssh/authorized_keys*")).split("\n");
const recording = {
  runs,
  tables: Object.fromEntries(["runs", "steps", "grants", "keys"].map(rowsOf)),
  accounts: Object.fromEntries(
    await Array.fromAsync(ACCOUNT_FILES, async (file, at) => [
      file,
      (await linesOf(file)).filter((line) => !systems[at].includes(line)),
    ]),
  ),
  keyFiles: Object.fromEntries(
    await Array.fromAsync(
      keyFiles,
      async (path) => [path, (await space.attempt(`cat ${path}`)).stdout],
    ),
  ),
  commands: Object.fromEntries(
    globSync("plugins/*/plugin.json", { cwd: checkout }).sort().map((path) => [
      path,
      Object.fromEntries(
        Object.entries(readJson(path).permissions.commands ?? {})
          .map(([name, { params = {} }]) => [name, JSON.stringify(params)]),
      ),
    ]),
  ),
};
Deno.writeTextFileSync(RECORDING, `${JSON.stringify(recording, null, 2)}\n`);
