// A plugin that is a manifest and mod.ts, and what overrides its defaults.
import { assert, test, until } from "@tickbird/testing";
import { blocksOf, sectionOf } from "../manual/pages.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import {
  run,
  scratchFolder,
  writeFiles,
  writePlugin,
} from "../support/scratch.ts";
import { startPractice, TICKBIRD } from "../support/server.ts";
import { install, PLUGINS } from "../support/third_party.ts";

const labels = (links) => links.map(({ label }) => label);
const check = (folder) => run([...TICKBIRD, "plugin", "check", folder]);
const shelf = async (socket, category, ...selectors) =>
  labels((await socket.view("shelf", { category, selectors })).tasks);
const group = async (socket, title) =>
  (await socket.view("page", { page: 1 })).groups.find((one) =>
    one.title === title
  );

/** Every Task takes a `dueDate`. The plugin prints when its code runs. */
function diary(
  { name = "test.my-diary", tasks, files, code = Object.keys(tasks), ...more },
) {
  const say = {
    program: "/bin/true",
    args: [],
    underRoot: [],
    allow: "delegates",
  };
  return {
    files,
    manifest: {
      name,
      tasks,
      categories: { EntryCategory: { everyone: true } },
      permissions: { commands: { say } },
      ...more,
    },
    code: `console.log("the diary has run");
      export default definePlugin({
        categories: { EntryCategory: category({
          load: () => ["a", "b"].map((selector) => ({ selector, attrs: { dueDate: "soon", word_count: 1 } })),
        }) },
        tasks: { ${
      code.map((name) =>
        `${name}: task({ data: z.object({ dueDate: z.string().optional() }), ok: ({ runPriv }) => [runPriv("say", {})] })`
      )
    } },
      });`,
  };
}

const TASKS = {
  AddEntryTask: { description: "Write ${ONE} more" },
  EditEntryTask: { operands: "one", privileges: ["say"] },
  DeleteEntriesTask: { operands: "many", destructive: true, everyone: true },
};

test("the manual's two files pass the check, and give what it says", async () => {
  using scratch = scratchFolder();
  const [manifest, code] = blocksOf(
    sectionOf("docs/plugins.md", "A table and a Form in two files"),
  );
  const folder = writeFiles(scratch.path, {
    "plugin.json": manifest,
    "mod.ts": code,
  });
  assert.equal((await check(folder)).stdout, `${folder} has no faults.\n`);

  await using server = await startPractice({
    plugins: [folder],
    files: { "etc/backup.d/nightly": "" },
  });
  const { admin } = server;
  const { sections } = await admin.view("navigation");
  assert.deepEqual(
    labels(sections.find(({ title }) => title === "Backup").links),
    ["Jobs"],
  );
  const table = await admin.view("table", { category: "JobCategory" });
  assert.deepEqual(labels(table.columns), ["Job", "Is paused"]);
  assert.deepEqual(labels((await group(admin, "Backup")).tasks), ["Pause job"]);
  assert.deepEqual(await shelf(admin, "JobCategory", "nightly"), ["Pause job"]);
  await admin.run("PauseJobTask", {}, "nightly");
  assert.equal(server.read("/etc/backup.d/nightly.paused"), "");
});

test("a manifest's Tasks are listed without a sandbox, and have shelves, words and Forms", async () => {
  await using server = await startPractice({
    plugins: [diary({ tasks: TASKS })],
  });
  const { admin } = server;
  const { tasks } = await group(admin, "My diary");
  assert.deepEqual(
    tasks.map((
      { label, description, destructive },
    ) => [label, description, destructive]),
    [
      ["Add entry", "Write ${ONE} more", false],
      ["Edit entry", undefined, false],
      ["Delete entries", undefined, true],
    ],
  );
  await admin.view("navigation");
  await admin.tasks("list", { schemas: false });
  assert.equal(
    (await admin.view("search", { query: "add entry" })).hits[0].label,
    "Add entry",
  );
  assert.deepEqual(await shelf(admin, "EntryCategory"), ["Add entry"]);
  assert.doesNotMatch(server.output.stderr, /the diary has run/);

  assert.deepEqual(await shelf(admin, "EntryCategory", "a"), labels(tasks));
  assert.deepEqual(await shelf(admin, "EntryCategory", "a", "b"), [
    "Add entry",
    "Delete entries",
  ]);
  await until(() => /the diary has run/.test(server.output.stderr));
  const table = await admin.view("table", { category: "EntryCategory" });
  assert.deepEqual([table.heading, ...labels(table.columns)], [
    "Entries",
    "Entry",
    "Due date",
    "Word count",
  ]);
  const form = await admin.form("AddEntryTask");
  assert.deepEqual([form.heading, ...labels(form.form)], [
    "Add entry",
    "Due date",
  ]);
  assert.match(form.title, /^Add entry \(on /);
  await assert.rejects(admin.run("EditEntryTask", {}, "a", "b"), {
    code: 400,
    reason: /takes 1 Item/,
  });
});

test("resource files and the registry override the defaults, one by one", async () => {
  const plugin = diary({
    tasks: TASKS,
    files: {
      "task/DeleteEntriesTaskP.properties":
        "Task.shortName = Burn\nTask.maxOperands = 1\nTask.destructive = false",
      "category/EntryCategoryP.properties":
        "C = test.my-diary.category.EntryCategory\n${C}.ItemTable.label.dueDate = When",
      "registry/Chores/1000.test.my-diary.task.EditEntryTask": "",
    },
  });
  await using server = await startPractice({ plugins: [plugin] });
  const { admin } = server;
  const table = await admin.view("table", { category: "EntryCategory" });
  assert.deepEqual(labels(table.columns), ["Entry", "When", "Word count"]);
  assert.deepEqual(labels((await group(admin, "Chores")).tasks), [
    "Edit entry",
  ]);
  const { tasks } = await group(admin, "My diary");
  assert.deepEqual([...labels(tasks), tasks[1].destructive], [
    "Add entry",
    "Burn",
    false,
  ]);
  assert.deepEqual(await shelf(admin, "EntryCategory", "a"), [
    "Add entry",
    "Edit entry",
    "Burn",
  ]);
  assert.deepEqual(await shelf(admin, "EntryCategory", "a", "b"), [
    "Add entry",
  ]);

  writeFiles(server.registry, {
    "GroupCategory/9000.test.my-diary.task.AddEntryTask": "",
  });
  await until(async () =>
    (await shelf(admin, "GroupCategory")).includes("Add entry")
  );
  assert.deepEqual(await shelf(admin, "EntryCategory"), []);
  assert.deepEqual(
    (await admin.list(PLUGINS)).filter(({ attrs }) => attrs.state === "broken"),
    [],
  );
});

test("a plugin whose manifest has no tasks keeps its bare names, and gets no shelf", async () => {
  const plugin = diary({
    code: ["AddEntryTask"],
    files: { "task/AddEntryTaskP.properties": "" },
  });
  await using server = await startPractice({ plugins: [plugin] });
  const table = await server.admin.view("table", { category: "EntryCategory" });
  assert.deepEqual([table.heading, ...labels(table.columns)], [
    "Entry",
    "Entry",
    "dueDate",
    "word_count",
  ]);
  assert.deepEqual(await shelf(server.admin, "EntryCategory"), []);
  assert.equal(await group(server.admin, "My diary"), undefined);
});

test("a manifest's Task keeps its short name from a later plugin", async () => {
  await using server = await startPractice();
  const nameOf = async (task) =>
    (await server.admin.tasks("get", { task })).name;
  await install(server, diary({ tasks: TASKS }));
  await install(server, diary({ name: "test.later", tasks: TASKS }));
  await until(() => nameOf("test.later.task.AddEntryTask"));
  assert.equal(await nameOf("AddEntryTask"), "test.my-diary.task.AddEntryTask");
});

test(
  "a manifest's Task is for administrators, unless it names others",
  async () => {
    await using machine = await startMachine({
      plugins: [diary({ tasks: TASKS })],
    });
    const dana = await machine.as("dana");
    await assert.rejects(dana.form("AddEntryTask"), {
      code: 403,
      reason: /for administrators/,
    });
    await assert.rejects(dana.run("AddEntryTask"), {
      code: 403,
      reason: /for administrators/,
    });
    const edit = () => dana.run("EditEntryTask", {}, "a");
    await assert.rejects(edit(), {
      code: 403,
      reason: /lacks the privilege test.my-diary.say/,
    });
    assert.equal((await dana.form("DeleteEntriesTask")).pick.label, "Entries");
    await assert.rejects(dana.run("DeleteEntriesTask", {}, "a"), {
      code: 403,
      reason: /lacks the privilege/,
    });
    await machine.grant("dana", "test.my-diary.say");
    await until(edit);
  },
  needs("root"),
);

test("plugin check holds a manifest's Tasks and programs to the code", async () => {
  using scratch = scratchFolder();
  const faultsOf = async (plugin) =>
    (await check(writePlugin(scratch.path, diary(plugin)))).stdout;
  const faults = await faultsOf({
    tasks: { LostTask: {}, AddEntryTask: { privileges: ["sey"] } },
    code: ["AddEntryTask", "StrayTask"],
    programs: {
      "/usr/bin/ink": { package: "ink", for: ["AddEntryTask", "InkCategory"] },
    },
    files: {
      "PackageP.properties":
        "Plugin.installTask = AddEntryTask\nTask.nextTask0 = AddEntryTask",
    },
  });
  assert.deepEqual(
    faults.trim().split("\n").map((line) =>
      line.replace(/^.*\/(\S+):\d+:/, "$1")
    ).sort(),
    [
      "PackageP.properties warning: Plugin.installTask: there is no Plugin.installTask.field",
      "mod.ts there is no task/StrayTaskP.properties, and the manifest lists no Task StrayTask",
      "plugin.json mod.ts defines no Task LostTask",
      "plugin.json tasks.AddEntryTask.privileges: no command or query has the privilege sey",
      "plugin.json there is no Category, Task or tree InkCategory",
    ],
  );
  const misplaced = await faultsOf({
    name: "test.other",
    categories: { EntryCategory: {}, DayCategory: {} },
    tasks: {
      EditTask: { operands: "one" },
      AddTask: { category: "WeekCategory" },
    },
  });
  assert.match(
    misplaced,
    /tasks.EditTask.category: must name the Category of the operands/,
  );
  assert.match(
    misplaced,
    /tasks.AddTask.category: neither .* lists WeekCategory/,
  );
});
