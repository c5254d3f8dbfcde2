// Backing up, restoring and exporting a state.
import { Buffer } from "node:buffer";
import { cpSync, existsSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { gunzipSync, gzipSync } from "node:zlib";
import Papa from "papaparse";
import { assert, fc, test } from "@tickbird/testing";
import { Audit } from "../../host/broker/database/audit.ts";
import { DATABASE_FILE, openState } from "../../host/broker/database/state.ts";
import { backUp } from "../../host/cli/backup/back_up.ts";
import { restore } from "../../host/cli/backup/restore.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import {
  run,
  scratchFolder,
  shellThrough,
  writeFiles,
} from "../support/scratch.ts";
import { startPractice, startServer, TICKBIRD } from "../support/server.ts";

const { sh } = shellThrough();
const WHO = { user: "ada", address: "::1", plugin: "", task: "" };
const cli = (state, ...words) => run([...TICKBIRD, ...words, "--state", state]);
const modeOf = (path) => Deno.statSync(path).mode & 0o777;
const contentsOf = (state) =>
  sh("find . -type f -exec sha256sum {} + | sort; find . -type d | sort", {
    cwd: state,
  });

function inState(state, work) {
  using opened = openState(state);
  return work(new Audit(opened.database, () => {}), opened.database);
}
const titlesIn = (state) =>
  inState(
    state,
    (audit) => audit.changedSince(0, 99).map(({ title }) => title),
  );

/** A state whose backup has the entry "Early", and which has changed since. */
async function withBackup(prepare = () => {}) {
  const folder = scratchFolder();
  const [state, file] = [`${folder.path}/state`, `${folder.path}/saved.tar.gz`];
  const add = (title) => (audit) =>
    audit.add({ ...WHO, title, outcome: "succeeded" });
  inState(state, add("Early"));
  inState(state, prepare);
  writeFiles(state, {
    "certificate.pem": "cert",
    "key.pem": "key",
    "registry/A/b": "",
    "server.json": "{}",
  });
  await backUp(state, { file, force: false });
  inState(state, add("Late"));
  writeFiles(state, { "key.pem": "new key" });
  return {
    ...{ ...folder, state, file },
    /** A copy of the backup, changed by `edit`. */
    async edited(edit) {
      const inner = Deno.makeTempDirSync({ dir: folder.path });
      await sh(`tar -xf ${file}`, { cwd: inner });
      await edit(inner);
      await sh(`tar -czf ${inner}.tgz *`, { cwd: inner });
      return `${inner}.tgz`;
    },
  };
}

function editAbout(change) {
  return (inner) => {
    const path = `${inner}/tickbird-backup.json`;
    Deno.writeTextFileSync(
      path,
      JSON.stringify({ ...JSON.parse(Deno.readTextFileSync(path)), ...change }),
    );
  };
}

test("a busy server is backed up and refuses a restore, and another starts from the backup", async () => {
  await using server = await startPractice();
  const { admin, folder, root } = server;
  const early = await admin.run("DefineGroupTask", { name: "early" });
  const file = `${folder}/saved.tar.gz`;
  let backup;
  const backingUp = server.cli(["backup", file]).then((ended) =>
    backup = ended
  );
  while (!backup) {
    await admin.undo(await admin.run("DefineGroupTask", { name: "busy" }));
  }
  await backingUp;
  assert.equal(backup.code, 0, backup.stderr);
  assert.equal(modeOf(file), 0o600);
  const refused = await server.cli(["restore", file]);
  assert.equal(refused.code, 5);
  assert.match(refused.stderr, /Another Tickbird is using .* stop it first/);

  using other = scratchFolder();
  const restored = await cli(`${other.path}/state`, "restore", file);
  assert.match(
    restored.stdout,
    /^Restored the backup made on [^\n]*\n$/,
    restored.stderr,
  );
  await using second = await startServer({
    folder: other.path,
    flags: ["--root", root],
  });
  const { outcome } = await (await second.starter()).tasks("status", early);
  assert.equal(outcome, "succeeded");
});

test("a restore brings back each part privately, keeps what it replaces, and names what revives", async () => {
  using saved = await withBackup((_, database) =>
    database.exec(
      "INSERT INTO grants (kind, grantee, id, privilege, item) VALUES ('user', 'lim', 5, 'a.b', '')",
    )
  );
  const { state, file } = saved;
  inState(state, (_, database) => database.exec("DELETE FROM grants"));
  assert.doesNotMatch(await sh(`tar -tf ${file}`), /server\.json|lock/);
  const { kept, revived } = await restore(state, file);
  assert.deepEqual(revived, ["the grant of a.b to the user lim"]);
  assert.deepEqual(
    ["", "database", DATABASE_FILE, "key.pem"].map((name) =>
      modeOf(`${state}/${name}`)
    ),
    [0o700, 0o700, 0o600, 0o600],
  );
  assert.match(
    titlesIn(state).join(),
    /^Early,Restore the Backup of \d{4}-[^,]*$/,
  );
  assert.deepEqual(titlesIn(kept), ["Early", "Late"]);
  assert.deepEqual(
    [state, kept].map((folder) => Deno.readTextFileSync(`${folder}/key.pem`)),
    ["key", "new key"],
  );
  assert.ok(existsSync(`${state}/registry/A/b`));
});

test("a damaged state is not backed up over a good file, and can be restored", async () => {
  using saved = await withBackup();
  const { state, file } = saved;
  Deno.writeTextFileSync(
    `${state}/${DATABASE_FILE}`,
    "no database".repeat(999),
  );
  await assert.rejects(
    backUp(state, { file, force: true }),
    /Cannot read the state/,
  );
  await restore(state, file);
  assert.equal(titlesIn(state)[0], "Early");
});

test("a cut, changed, foreign or too new file is refused, and nothing changes", async () => {
  using saved = await withBackup();
  const { state, file, path, edited } = saved;
  const before = await contentsOf(state);
  const bytes = Deno.readFileSync(file);
  // The first ten bytes are gzip's header, and the last of the packed ones may have unused bits.
  const place = fc.integer({ min: 10, max: bytes.length - 10 });
  await fc.assert(
    fc.asyncProperty(place, fc.boolean(), async (at, isCut) => {
      const bad = isCut ? bytes.slice(0, at) : bytes.with(at, bytes[at] ^ 0xff);
      // Among long runs of zeros, a changed byte can unpack to the very same archive.
      fc.pre(await Promise.try(gunzipSync, bad).then(() => false, () => true));
      Deno.writeFileSync(`${path}/bad`, bad);
      await assert.rejects(restore(state, `${path}/bad`), /it is damaged/);
    }),
    { numRuns: 20 },
  );
  // Here the archive ends long before the packed stream does, whose checksum is wrong.
  const padded = gzipSync(
    Buffer.concat([gunzipSync(bytes), Buffer.alloc(2 ** 21)]),
  );
  padded[padded.length - 8] ^= 1;
  Deno.writeFileSync(`${path}/padded`, padded);
  const inDatabase = (sql) => (inner) => {
    using database = new DatabaseSync(`${inner}/${DATABASE_FILE}`);
    database.exec(sql);
  };
  for (
    const [bad, said] of [
      [`${path}/padded`, /it is damaged/],
      [`${path}/absent`, /There is no file/],
      [path, /it is a folder/],
      [inProduct("README.md"), /not a backup of Tickbird/],
      [
        await edited((inner) => Deno.remove(`${inner}/tickbird-backup.json`)),
        /not a backup of Tickbird/,
      ],
      [
        await edited((inner) => Deno.truncate(`${inner}/${DATABASE_FILE}`)),
        /holds no database/,
      ],
      [
        await edited(editAbout({ format: 2, release: "9.0.0" })),
        /newer release.*9\.0\.0/,
      ],
      [
        await edited(inDatabase("PRAGMA user_version = 99")),
        /its format is 99/,
      ],
    ]
  ) await assert.rejects(restore(state, bad), said);
  assert.equal(await contentsOf(state), before);
});

test("a countdown bars a restore, and one that the backup caught does not wait for ever", async () => {
  let id;
  using saved = await withBackup((audit) => {
    const probation = { seconds: 90, state: "pending" };
    ({ id } = audit.add({
      ...WHO,
      title: "Risky",
      outcome: "succeeded",
      probation,
    }));
  });
  const { state, file } = saved;
  writeFiles(state, { [`probation/${id}.json`]: "{}" });
  await assert.rejects(restore(state, file), {
    code: "conflict",
    message: /tickbird revert/,
  });
  const probationNow = () =>
    inState(state, (audit) => audit.get(id).probation?.state);
  Deno.renameSync(
    `${state}/probation/${id}.json`,
    `${state}/probation/${id}.result`,
  );
  await restore(state, file);
  assert.equal(probationNow(), "pending");
  Deno.removeSync(`${state}/probation/${id}.result`);
  await restore(state, file);
  assert.equal(probationNow(), undefined);
});

test("on a rebuilt machine, a new home folder is no sign of a new account", async () => {
  using saved = await withBackup((_, database) =>
    database.exec(
      `INSERT INTO lifetimes VALUES ('', '', 'no JSON'), ('', 'user ada', '{"id":5,"home":{"born":1}}')`,
    )
  );
  const { state, file, edited } = saved;
  const lifetime = () =>
    inState(
      state,
      (_, database) =>
        database.prepare("SELECT entry FROM lifetimes WHERE account != ''")
          .get().entry,
    );
  await restore(state, file);
  assert.match(lifetime(), /home/);
  await restore(state, await edited(editAbout({ installation: "another" })));
  assert.equal(lifetime(), '{"id":5}');
});

test("a backup replaces no file unasked, and makes no state", async () => {
  using saved = await withBackup();
  const { state, file, path } = saved;
  const to = (file, force = false) => backUp(state, { file, force });
  await assert.rejects(to(file), /exists; give --force/);
  await assert.rejects(to(path, true), /not a plain file/);
  await assert.rejects(
    to(`${state}/${DATABASE_FILE}`, true),
    /in the state folder/,
  );
  await assert.rejects(to(`${path}/absent/file`), /there is no folder/);
  await assert.rejects(
    backUp(`${path}/none`, { file }),
    /There is no state in/,
  );
  await to(file, true);
  assert.equal(await sh(`ls -A ${path} | xargs`), "saved.tar.gz state");
  await restore(state, file);
  assert.deepEqual(titlesIn(state).slice(0, 2), ["Early", "Late"]);
});

test("the state of 0.1.0 is exported and backed up as it is, and restored whole", async () => {
  using folder = scratchFolder();
  const [state, file] = [`${folder.path}/state`, `${folder.path}/saved`];
  cpSync(inProduct("tests/frozen/sets/0.1.0/state"), state, {
    recursive: true,
  });
  const hash = () => sh(`sha256sum ${state}/${DATABASE_FILE}`);
  const before = await hash();
  const { stdout } = await cli(state, "activity", "export");
  assert.match(stdout, /"kind":"run"/);
  await backUp(state, { file, force: false });
  assert.equal(await hash(), before);
  await restore(`${folder.path}/new`, file);
  assert.ok(
    (await cli(`${folder.path}/new`, "activity", "export")).stdout.startsWith(
      stdout,
    ),
  );
});

test("the export has every entry in order, without hashes, and safe for a spreadsheet", async () => {
  using folder = scratchFolder();
  const state = `${folder.path}/state`;
  const title = '=cmd(), "é"\nmore';
  inState(state, (audit) => {
    audit.events.note({
      kind: "signIn",
      user: "ada",
      address: "::1",
      detail: "with a key",
    });
    audit.add({
      ...{
        ...WHO,
        title,
        outcome: "succeeded",
        started: "2001-01-01T00:00:00.000Z",
      },
      mark: { plain: "hash" },
      steps: [{ argv: ["/bin/true", "x"], state: "done", output: "said" }],
    });
  });
  const exported = (...flags) => cli(state, "activity", "export", ...flags);
  const parsed = ({ stdout }) =>
    stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  const [first, second] = parsed(await exported());
  assert.deepEqual(
    [first.title, first.steps[0].output, first.mark, second.kind],
    [title, "said", undefined, "signIn"],
  );
  assert.deepEqual(parsed(await exported("--since", "2002-01-01")), [second]);
  const { data } = Papa.parse((await exported("--format", "csv")).stdout, {
    header: true,
    skipEmptyLines: true,
  });
  assert.deepEqual(
    data.map(({ title, commands, detail }) => [title, commands, detail]),
    [[`'${title}`, "/bin/true x", ""], ["Sign In", "", "with a key"]],
  );
  assert.match(
    (await exported("--since", "2025-02-30")).stderr,
    /--since: .* is no date/,
  );
  assert.match((await exported("--format", "xml")).stderr, /give jsonl or csv/);
});
