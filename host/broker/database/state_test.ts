import { DatabaseSync } from "node:sqlite";
import { assert, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../../../tests/support/scratch.ts";
import { DATABASE_FILE, openState } from "./state.ts";

test("a second server on the same state is refused", () => {
  using folder = scratchFolder();
  using _ = openState(folder.path);
  assert.throws(() => openState(folder.path), /another Tickbird is using it/);
});

test("a newer or damaged state file is refused untouched", () => {
  using folder = scratchFolder();
  const file = `${folder.path}/${DATABASE_FILE}`;
  Deno.mkdirSync(`${folder.path}/database`);
  const database = new DatabaseSync(file);
  database.exec("PRAGMA user_version = 99");
  database.close();
  for (const reason of [/its format is 99/, /not a database/]) {
    const before = Deno.readFileSync(file);
    assert.throws(() => openState(folder.path), reason);
    assert.deepEqual(Deno.readFileSync(file), before);
    Deno.writeTextFileSync(file, "Something else entirely. ".repeat(100));
  }
});

test("a shared folder that holds other things is not made private behind its owner's back", () => {
  using folder = scratchFolder();
  writeFiles(folder.path, { "notes.txt": "" });
  assert.throws(() => openState(folder.path), /a folder of its own/);
  assert.equal(Deno.statSync(folder.path).mode & 0o777, 0o755);
});

test("a file that is cut short, or has any one page overwritten, is refused untouched", () => {
  using folder = scratchFolder();
  const file = `${folder.path}/${DATABASE_FILE}`;
  {
    using state = openState(folder.path);
    const add = state.database.prepare(
      "INSERT INTO keys (fingerprint, entry) VALUES (?, ?)",
    );
    for (let n = 0; n < 8; n++) add.run(`${n}`, "x".repeat(1500));
  }
  const whole = Deno.readFileSync(file);
  const damaged = [whole.slice(0, whole.length / 2)];
  for (let at = 0; at < whole.length; at += 4096) {
    damaged.push(whole.slice().fill(0xaa, at, at + 4096));
  }
  for (const [index, bytes] of damaged.entries()) {
    Deno.writeFileSync(file, bytes);
    assert.throws(
      () => openState(folder.path),
      /malformed|damaged|not a database/,
      `${index}`,
    );
    assert.deepEqual(Deno.readFileSync(file), bytes);
  }
  Deno.writeFileSync(file, whole);
  using _ = openState(folder.path);
});

test("a newer release's state is refused untouched also after that release was killed", () => {
  using folder = scratchFolder();
  using killed = scratchFolder();
  const files = [DATABASE_FILE, `${DATABASE_FILE}-wal`];
  const contentOf = ({ path }) =>
    Object.fromEntries(
      files.map((name) => [name, Deno.readFileSync(`${path}/${name}`)]),
    );
  using newer = openState(folder.path);
  newer.database.exec("PRAGMA user_version = 99");
  writeFiles(killed.path, contentOf(folder));
  assert.throws(() => openState(killed.path), /its format is 99/);
  assert.deepEqual(contentOf(killed), contentOf(folder));
});
