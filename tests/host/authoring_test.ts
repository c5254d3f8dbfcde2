// What a plugin's author does, from a folder outside the checkout.
import { dirname, join } from "node:path";
import { assert, test, until } from "@tickbird/testing";
import {
  bundledPluginFolders,
  inProduct,
} from "../../host/cli/places/paths.ts";
import { statementsOf } from "../../host/front/permissions/statements.ts";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import { run, scratchFolder, writeFiles } from "../support/scratch.ts";
import { EXAMPLE, startPractice, TICKBIRD } from "../support/server.ts";
import { standing } from "../support/third_party.ts";

const plugin = (...words) => run([...TICKBIRD, "plugin", ...words]);

function edit(path, from, to) {
  const text = Deno.readTextFileSync(path);
  assert.ok(text.includes(from), `${path} lacks ${from}`);
  Deno.writeTextFileSync(path, text.replace(from, () => to));
  return text.slice(0, text.indexOf(from)).split("\n").length;
}

test("the tutorial works as it is written", async () => {
  using scratch = scratchFolder();
  const text = Deno.readTextFileSync(inProduct("docs/tutorial.md"));
  const alias = /^alias .*/m.exec(text)[0];
  const env = {
    PATH: `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}`,
    NO_COLOR: "1",
  };
  let printed = "";
  for (
    const [, prose, language, code] of text.matchAll(
      /(.*?)```(\w+)\n(.*?)```/gs,
    )
  ) {
    const sentences = prose.replace(/\s+/g, " ").trim();
    for (
      const [, path, from, to] of sentences.matchAll(
        /In `(\S+)`, replace `(.*?)` with `(.*?)`/g,
      )
    ) {
      edit(join(scratch.path, path), from, to);
    }
    const [, verb, path] = /(write|add to) `(\S+)`:$/i.exec(sentences) ?? [];
    if (path) {
      Deno.mkdirSync(dirname(join(scratch.path, path)), { recursive: true });
      Deno.writeTextFileSync(join(scratch.path, path), code, {
        append: /add/i.test(verb),
      });
    } else if (language === "sh") {
      const script =
        `set -e; unset INIT_CWD; shopt -s expand_aliases\n${alias}\ncd ${scratch.path}\n${code}`;
      const { code: exit, stdout, stderr } = await run(["bash", "-c", script], {
        cwd: inProduct("."),
        env,
      });
      assert.equal(exit, 0, code + stdout + stderr);
      printed += stdout;
    } else assert.equal(language, "text");
  }
  assert.match(
    printed,
    /notes has no faults.*a deleted note comes back with Undo \.\.\. ok.*2 passed/s,
  );
  const { permissions } = JSON.parse(
    Deno.readTextFileSync(join(scratch.path, "notes/plugin.json")),
  );
  assert.deepEqual(
    statementsOf(
      Manifest.parse({ name: "a.b", version: "1", api: 1, permissions }),
    )
      .map(({ risk }) => risk),
    ["medium", "low"],
  );
});

test("a new plugin is short, passes its own test, and reloads on save", async () => {
  using scratch = scratchFolder();
  const folder = join(scratch.path, "org.example.tape-log");
  assert.equal((await plugin("new", folder)).code, 0);
  assert.match((await plugin("new", folder)).stderr, /is not empty/);
  assert.ok(Deno.readTextFileSync(`${folder}/mod.ts`).split("\n").length <= 45);
  const { $schema } = JSON.parse(
    Deno.readTextFileSync(`${folder}/plugin.json`),
  );
  assert.ok(
    JSON.parse(Deno.readTextFileSync(join(folder, $schema))).properties
      .permissions,
  );
  const tested = await run([Deno.execPath(), "test", "--allow-all"], {
    cwd: folder,
    env: { NO_COLOR: "1" },
  });
  assert.match(tested.stdout, /ok \| 1 passed/, tested.stderr);

  await using server = await startPractice({ plugins: [folder] });
  const { admin } = server;
  const table = await admin.watch("table", {
    category: "org.example.tape-log.category.TapeLogCategory",
  });
  await admin.run("AddTapeLogTask", { name: "a", text: "quiet" });
  const shows = (word) =>
    table((model) => JSON.stringify(model)?.includes(word));
  await shows("quiet");
  await assert.rejects(admin.run("AddTapeLogTask", { name: "a", text: "" }), {
    field: "name",
  });
  writeFiles(folder, {
    "category/TapeLogCategoryP.properties":
      "org.example.tape-log.category.TapeLogCategory.ItemTable.label.text = Wording",
  });
  await shows("Wording");
  edit(`${folder}/mod.ts`, ".trim()", ".trim(");
  await standing(
    admin,
    "org.example.tape-log",
    ({ failure }) => /mod.ts:\d+/.test(failure),
  );
  edit(`${folder}/mod.ts`, ".trim(", ".trim().toUpperCase()");
  await shows("QUIET");
  await until(() => admin.form("AddTapeLogTask"));
});

test("`plugin check` names the file and line of each kind of fault", async () => {
  using scratch = scratchFolder();
  const folder = join(scratch.path, "notes");
  await plugin("new", folder);
  const category = "category/NotesCategoryP.properties";
  const reports = async (faults) => {
    const lines = faults.map(([file, from, to]) =>
      edit(join(folder, file), from, to)
    );
    const { code, stdout } = await plugin("check", folder);
    assert.equal(code, 1);
    faults.forEach(([file, , , message], index) =>
      assert.match(
        stdout,
        new RegExp(`^${folder}/${file}:${lines[index]}: .*${message}`, "m"),
      )
    );
    return stdout;
  };
  writeFiles(folder, {
    "task/LostTaskP.properties": "Task.shortName = Lost",
    "task/AddNotesTaskP.properties": "Task.privList0 = writeNote",
    "PackageP.properties": "Plugin.section = Notes",
    [category]: [
      "pluralCategoryName = Notes",
      "icon = tickbird.icon.sticky-note",
      "ItemTable.column0 = text",
      "ItemTable.label.text = Text",
      "ItemTable.width.text = 300",
      "ItemView.field0 = text",
      "ItemView.label.text = Text",
    ].map((line) => `local.notes.category.NotesCategory.${line}\n`).join(""),
  });
  const found = await reports([
    ["mod.ts", "[data.name]", "[data.nmae]", "nmae"],
    [
      category,
      "ItemTable.width.text",
      "ItemTable.widht.text",
      "did you mean width",
    ],
    [category, "sticky-note", "sticky-nose", "no icon"],
    [
      category,
      "ItemView.label.text = Text",
      "ItemView.fieldRenderer = local.notes.Absent",
      "does not export Absent",
    ],
    [category, "= Notes", "= ${nowhere}", "nowhere"],
    [
      category,
      "= Text",
      "= <a href=table.NoteCategory>Text</a>",
      "did you mean NotesCategory",
    ],
    [
      "PackageP.properties",
      "= Notes",
      "= <a href=tree.Oak>Notes</a>",
      "no tree Oak",
    ],
    [
      "task/AddNotesTaskP.properties",
      "= writeNote",
      "= writeNotes",
      "did you mean writeNote",
    ],
  ]);
  assert.match(
    found,
    /LostTaskP.properties:1: mod.ts defines no Task LostTask/,
  );
  await reports([[
    "plugin.json",
    '"path": "/var',
    '"path": "var',
    "absolute path",
  ]]);
});

test("`plugin check` warns of a key that nothing reads, and still passes", async () => {
  using scratch = scratchFolder();
  const folder = join(scratch.path, "notes");
  await plugin("new", folder);
  writeFiles(folder, { "PackageP.properties": "\nNotes.unused = x" });
  const { code, stdout } = await plugin("check", folder);
  assert.deepEqual([code, stdout], [
    0,
    `${folder}/PackageP.properties:2: warning: Notes.unused: nothing reads it\n${folder} has no faults.\n`,
  ]);
});

test("the bundled plugins and the example pass `plugin check`", async () => {
  for (const folder of [...bundledPluginFolders(), EXAMPLE]) {
    assert.equal(
      (await plugin("check", folder)).stdout,
      `${folder} has no faults.\n`,
    );
  }
});
