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
