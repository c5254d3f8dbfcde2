// Every resource key of the Task Manager.
import { assert, shared, test } from "@tickbird/testing";
import { writeFiles } from "../support/scratch.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";
import { words } from "../support/views.ts";

const PRODUCT = {
  manifest: { name: "test.product" },
  files: {
    "TaskManagerP.properties": `
      TaskManager.frameTitle = Mine on {0}
      TaskManager.TOC.background = #102030
      TaskManager.TOC.titleColor = #ffffff
      TaskManager.TOC.itemColor = #eeeeee
      TaskManager.TOC.titleFont = Serif-bold-15
      TaskManager.TOC.itemFont = Monospaced-9
      TaskManager.TOC.item0 = tasklist
      TaskManager.TOC.item0.title = Both
      TaskManager.TOC.item0.target = Page
      TaskManager.Page.taskGroup0 = Second
      TaskManager.Page.taskGroup1 = First
      TaskManager.Page.introText = About the page
      TaskManager.First.introText = <B>About the first</B>
      TaskManager.TOC.item1 = class
      TaskManager.TOC.item1.target = test.product.Order
      TaskManager.TOC.item2 = class
      TaskManager.TOC.item2.target = test.product.Absent
      TaskManager.buttonItem0 = Go
      TaskManager.buttonItem0.target = test.product.Order
      TaskManager.buttonItem1 = Open
      TaskManager.buttonItem1.target = test.product.Opener
      TaskManager.initPlugins0 = test.product.Slow
      TaskManager.initPlugins1 = test.product.Failing
      TaskManager.initPlugins2 = test.product.Quick`,
    "task/OwnTaskP.properties": "Task.shortName = Own",
    "registry/First/2000.test.product.task.OwnTask": "",
  },
  code: `
    const order = [];
    export const Slow = { init: async () => { await new Promise((done) => setTimeout(done, 50)); order.push("slow"); } };
    export const Failing = { init() { throw new Error("no luck"); } };
    export const Quick = { init: ({ user }) => void order.push("quick " + user.name) };
    export const Order = { renderPage: () => order.join() };
    export const Opener = { runAction: () => ({ open: "task.OwnTask" }) };
    export default definePlugin({});`,
};

const ACCOUNTS = "tickbird.accounts.task";
const own = shared(() =>
  startPractice({
    plugins: [PRODUCT],
    flags: ["--product", "test.product"],
    registry: {
      [`First/3000.${ACCOUNTS}.DefineGroupTask`]: "",
      [`First/0900.${ACCOUNTS}.SetPasswordTask`]: "",
      "First/README": "",
    },
  })
);
const example = shared(() =>
  startPractice({
    plugins: [EXAMPLE],
    flags: ["--product", "tickbird.example"],
  })
);
const labels = (links) => links.map((link) => link.label ?? link);

test("the table of contents has text, class, separator and task-list entries", async () => {
  const { admin } = await example();
  const { tocTitle, toc, buttons, sections } = await admin.view("navigation");
  assert.deepEqual([words(tocTitle), labels(toc), buttons], ["Rhino Example", [
    "Overview",
    "Status",
    "Search",
    "separator",
    "Example tasks",
  ], ["About", "Count"]]);
  assert.deepEqual(
    sections.map(({ title, links }) => `${title}: ${labels(links)}`)
      .filter((line) => /^(Accounts|Example):/.test(line)),
    [
      "Accounts: Users,Groups,Membership",
      "Example: Examples,Resources,Policy,Cluster",
    ],
  );
  assert.match(
    words((await admin.view("page")).content),
    /^This Task Manager comes from/,
  );
  assert.match(
    words((await admin.view("page", { page: 1 })).content),
    /\d of 6 resources are online/,
  );
  assert.equal((await admin.view("page", { page: 2 })).type, "search");
  const list = await admin.view("page", { page: 4 });
  assert.deepEqual([
    words(list.tasksetsText),
    labels(list.tasksets),
    labels(list.groups[0].tasks),
  ], [
    "A Taskset leads through several Tasks to one goal.",
    ["Tour the example plugin"],
    ["Define Example", "Set Access", "Run Self-Test", "Delete Example"],
  ]);
});

test("Task Groups are in key order, merge with plugins' own, and grow live", async () => {
  const { admin, registry } = await own();
  const page = await admin.watch("page");
  const summary = ({ groups }) =>
    groups.map(({ title, intro, tasks }) =>
      [title, words(intro), ...labels(tasks)].join("|")
    ).join("\n");
  assert.equal(
    summary(await page()),
    "Second|About the page\nFirst|About the first|Set Password|Own|Define Group",
  );
  writeFiles(registry, { [`Second/1000.${ACCOUNTS}.LockUserAccountTask`]: "" });
  await page((model) =>
    summary(model).startsWith("Second|About the page|Lock Account\n")
  );
  writeFiles(registry, { "Second/2000.no.such.task.Task": "" });
  await page((model) =>
    /Second\/no.such.task.Task: There is no Task/.test(model.groups[0].faults)
  );
});

test("a Taskset's links all lead to Tasks", async () => {
  const { title, content } = await (await example()).admin.view("page", {
    taskset: "OnboardTaskset",
  });
  const json = JSON.stringify(content);
  assert.deepEqual([
    title,
    json.match(/"path":"task\//g).length,
    json.includes('"fault"'),
  ], ["Bring a new person on board", 6, false]);
});

test("search finds Tasks and Tasksets by keyword, pages, and Items", async () => {
  const { admin } = await example();
  const found = async (query, view = "search") =>
    labels((await admin.view(view, { query })).hits);
  assert.deepEqual(await found("chmod"), ["Set Access"]);
  assert.deepEqual(await found("new pers"), [
    "Bring a new person on board",
    "Define User Account",
  ]);
  assert.deepEqual([
    (await found("pasword"))[0],
    (await found("users"))[0],
    await found("zzz"),
  ], ["Set Password", "Users", []]);
  const { hits } = await admin.view("itemSearch", { query: "ZEBRA" });
  assert.deepEqual(
    hits.map(({ label, description }) => `${description} ${label}`),
    ["User zebra", "Group zebra", "Group grazers"],
  );
});

test("a button's target is a frame or an action", async () => {
  const press = async (server, button) =>
    (await server()).admin.call("sysadm/views", { action: "press", button });
  assert.deepEqual(await press(example, 0), { path: "frame/0" });
  const frame = await (await example()).admin.view("page", { frame: 0 });
  assert.deepEqual([frame.title, frame.content.fields[0]], ["About", [
    "Server",
    Deno.hostname(),
  ]]);
  assert.match((await press(example, 1)).message, /^There are \d examples/);
  assert.deepEqual(await press(own, 1), {
    path: "task/test.product.task.OwnTask",
  });
});

test("the title is frameTitle, or a TitleRenderer's, which stays up to date", async () => {
  assert.equal(
    await (await own()).admin.view("title"),
    `Mine on ${Deno.hostname()}`,
  );
  const { admin } = await example();
  const title = await admin.watch("title");
  await title((text) =>
    text === `Rhino Example Manager: 6 examples on ${Deno.hostname()}`
  );
  // The product's InitPlugin has answered its one question.
  await admin.run("DefineExampleTask", { name: "seventh", type: "Clock" });
  await title((text) => text.includes("7 examples"));
});

test("InitPlugins run first, in order, once; a failing one or a missing page harms nothing else", async () => {
  const { admin } = await own();
  assert.match(
    (await admin.view("page", { page: 1 })).content,
    /^slow,quick [^,]+$/,
  );
  const { faults, look } = await admin.view("navigation");
  assert.deepEqual(faults, ["test.product.Failing: no luck"]);
  assert.deepEqual(Object.values(look), [
    "#102030",
    "#ffffff",
    "#eeeeee",
    "bold 15pt serif",
    "9pt ui-monospace, monospace",
  ]);
  await assert.rejects(admin.view("page", { page: 2 }), {
    reason: /lacks the export Absent/,
  });
});

test("the first page is that of the earliest plugin to offer a class of its own", async () => {
  const offering = (name, order, className) => ({
    manifest: { name },
    files: {
      "PackageP.properties": `
        Plugin.order = ${order}
        Plugin.homePage = ${className}
        Plugin.homePage.title = Home of ${name}`,
    },
    code:
      `export const Home = { renderPage: () => "from ${name}" }; export default definePlugin({});`,
  });
  await using server = await startPractice({
    plugins: [
      offering("test.early", 2, "test.early.Home"),
      offering("test.thief", 1, "test.early.Home"),
    ],
  });
  const { toc } = await server.admin.view("navigation");
  assert.deepEqual(toc.map(({ label, path }) => [label, path]), [
    ["Home of test.early", ""],
    ["Tasks", "page/1"],
    ["Search", "page/2"],
  ]);
  assert.equal((await server.admin.view("page")).content, "from test.early");
});
