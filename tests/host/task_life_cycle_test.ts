// A Task from its resource file to its plan.
import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";
import { PROBE } from "./probe_plugin.ts";

const practice = shared(() => startPractice({ plugins: [PROBE, EXAMPLE] }));

async function said(task, args) {
  const { steps } = await (await practice()).admin.tasks("preview", {
    task,
    ...args,
  });
  return steps[0].argv[1].slice(1);
}

test("the stages run in Rhino's order, and only public data is preset", async () => {
  assert.equal(
    await said("OrderTask", {
      operands: ["a", "b"],
      presets: { open: "P" },
      data: { closed: "D" },
    }),
    "setUp() operands a,b(P) before(P) after(P) verify(PD)",
  );
  assert.equal(
    await said("OrderTask", {}),
    "setUp() before() after() verify()",
  );
  await assert.rejects(said("OrderTask", { presets: { closed: "x" } }), {
    code: 400,
    reason: /closed cannot be preset.*publicData/,
  });
  for (const open of ["before", "after"]) {
    await assert.rejects(said("OrderTask", { presets: { open } }), {
      code: 409,
      reason: `Stopped at ${open}`,
    });
  }
});

test(
  "privileges are checked between the two stages of prerequisites",
  async () => {
    await using machine = await startMachine({ plugins: [PROBE] });
    const lim = await machine.as("lim");
    await assert.rejects(
      lim.form("OrderTask", { presets: { open: "before" } }),
      { reason: "Stopped at before" },
    );
    await assert.rejects(
      lim.form("OrderTask", { presets: { open: "after" } }),
      { code: 403, reason: /lacks the privilege test.probe.say/ },
    );
  },
  needs("root"),
);

test("operands must exist, be few enough, and suit the Task", async () => {
  await assert.rejects(said("OrderTask", { operands: ["a", "b", "c"] }), {
    code: 400,
    field: "operands",
    reason: /0 to 2/,
  });
  await assert.rejects(said("OrderTask", { operands: ["none"] }), {
    code: 404,
  });
  await assert.rejects(said("OrderTask", { operands: ["a", "off"] }), {
    code: 409,
    reason: /Put in Order does not apply/,
  });
  await assert.rejects(said("TitleTask", { operands: ["a"] }), {
    code: 400,
    field: "operands",
  });
  const { admin } = await practice();
  assert.deepEqual((await admin.form("SetAccessTask")).pick, {
    category: "tickbird.example.category.RhinoExampleCategory",
    multiple: true,
    label: "Examples",
  });
});

test("verifiers are appended, inserted, removed, and called singly, in chains and all together", async () => {
  const onOk =
    "a:mustBeSet b:mustBeSet c:mustBeSet d:mustBeSet | c:mayBeEmpty:why d:mustBeSet loose:mustBeSet a:mustBeSet |";
  assert.equal(
    await said("VerifierTask", {}),
    `${onOk} a:mayBeEmpty b:mayBeEmpty c:mayBeEmpty d:mayBeEmpty`,
  );
  assert.equal(
    await said("VerifierTask", { data: { all: true } }),
    `${onOk} all:mayBeEmpty`,
  );
  for (const failing of ["b", "loose"]) {
    await assert.rejects(said("VerifierTask", { data: { failing } }), {
      code: 400,
      reason: `${failing} fails`,
    });
  }
});

test("ALL_DATA_VERIFIER decides on OK, and the schema still holds", async () => {
  const operands = ["laser"];
  await assert.rejects(
    said("SelfTestTask", { operands, data: { seconds: 61, failAtEnd: true } }),
    { reason: /meant to fail/ },
  );
  await assert.rejects(
    said("SelfTestTask", { operands, data: { seconds: 0 } }),
    { field: "seconds", reason: "Seconds must be at least 1." },
  );
});

test("title listeners hear the title at once and on each change", async () => {
  assert.deepEqual(JSON.parse(await said("TitleTask", {})), [
    `Titled (on ${Deno.hostname()})`,
    "Base",
    "Shown",
    "Base",
  ]);
});

test("a schema alone gives a Form with every kind of input", async () => {
  const { admin } = await practice();
  const { form, pages, defaults, errors, secrets } = await admin.form(
    "SchemaTask",
  );
  assert.deepEqual(form.map(({ name, kind }) => `${name} ${kind}`), [
    ...[
      "text text",
      "code text",
      "secret password",
      "count number",
      "day date",
    ],
    ...[
      "flag checkbox",
      "size choice",
      "notes multiline",
      "thing item",
      "things item",
    ],
  ]);
  const input = Object.fromEntries(form.map((part) => [part.name, part]));
  assert.deepEqual([
    input.text.required,
    input.text.help,
    input.code.characters,
    input.count.label,
  ], [true, "Any text.", "0-9a-f", "How many"]);
  assert.deepEqual([
    input.size.choices[0],
    input.things.multiple,
    input.thing.category,
  ], [
    { value: "s", label: "Small" },
    true,
    "test.probe.category.ThingCategory",
  ]);
  assert.deepEqual([pages, defaults, errors, secrets], [
    [],
    { count: 2, flag: true },
    [],
    ["secret"],
  ]);
});

test("errors come all at once, each at its field, and an empty field only counts on OK", async () => {
  const { admin } = await practice();
  const errorsOf = async (data, verify) =>
    (await admin.form("SchemaTask", { data, verify })).errors.map((
      { field, reason },
    ) => `${field}: ${reason}`);
  assert.deepEqual(
    await errorsOf(
      { text: "", count: "3", day: "2030-02-30", size: "m" },
      "typed",
    ),
    [
      "count: Not an odd number.",
      "day: Day must be a date such as 2030-01-31.",
      "size: Size must be one of: s, l.",
    ],
  );
  assert.deepEqual(await errorsOf({ count: "many" }, "all"), [
    "text: Text is required.",
    "count: How many must be a number.",
  ]);
  assert.deepEqual(await errorsOf({ text: "ss", size: "s" }, "all"), [
    "size: Text and size clash.",
  ]);
  await assert.rejects(errorsOf({ txet: "x" }), {
    code: 400,
    field: "txet",
    reason: /the fields are text, code/,
  });
});

test("text from a form or a command line becomes the schema's types", async () => {
  const data = {
    text: "12",
    count: "4",
    flag: "false",
    things: "a, b",
    day: "",
    size: null,
  };
  assert.deepEqual(JSON.parse(await said("SchemaTask", { data })), {
    text: "12",
    count: 4,
    flag: false,
    things: ["a", "b"],
  });
});

test("a Guide's pages depend on earlier answers, and each page is verified by itself", async () => {
  const { admin } = await practice();
  const check = (data, page) =>
    admin.form("DefineExampleTask", {
      data,
      verify: page ? { page } : "typed",
    });
  const pagesFor = async (type) =>
    (await check({ type })).pages.map(({ name, allowTurnPageOnError }) =>
      name + (allowTurnPageOnError ? "" : "!")
    );
  assert.deepEqual(await pagesFor("Clock"), [
    "productAttributes",
    "name",
    "type!",
    "details",
  ]);
  assert.deepEqual(await pagesFor("Printer"), [
    "productAttributes",
    "name",
    "type!",
    "printer",
    "details",
  ]);
  const fieldsAt = async (data, page) =>
    (await check(data, page)).errors.map(({ field }) => field);
  assert.deepEqual(await fieldsAt({}, "name"), ["name"]);
  assert.deepEqual(await fieldsAt({ name: "new" }, "name"), []);
  assert.deepEqual(await fieldsAt({ type: "Printer" }, "printer"), [
    "pagesPerMinute",
  ]);
  assert.deepEqual(
    await fieldsAt(
      { type: "Printer", pagesPerMinute: 5, clock: "laser" },
      "printer",
    ),
    ["clock"],
  );
  await assert.rejects(
    admin.form("DefineExampleTask", { presets: { name: "laser" } }),
    { reason: /already an example laser/ },
  );
});

test("product attributes are asked for once in each session", async () => {
  const server = await practice();
  const [first, second] = [await server.starter(), await server.starter()];
  const asks = async (socket) =>
    JSON.stringify((await socket.form("DefineExampleTask")).form).includes(
      '"name":"site"',
    );
  await assert.rejects(
    first.run("DefineExampleTask", { name: "one", type: "Clock" }),
    { field: "site" },
  );
  await first.run("DefineExampleTask", {
    name: "one",
    type: "Clock",
    site: "Annex",
  });
  await first.run("DefineExampleTask", { name: "two", type: "Clock" });
  assert.match(
    server.read("/var/lib/tickbird-example/two.Clock"),
    /"site":"Annex"/,
  );
  assert.deepEqual([await asks(first), await asks(second)], [false, true]);
});

test("the list gives each Task's properties and JSON Schema, and names one that has no code", async () => {
  const { tasks } = await (await practice()).admin.tasks("list");
  const { schema, ...order } = tasks.find(({ name }) =>
    name === "test.probe.task.OrderTask"
  );
  assert.deepEqual(order, {
    ...{
      name: "test.probe.task.OrderTask",
      shortName: "Put in Order",
      longName: "Shows the order of the life cycle",
      keywords: ["sequence", "stages"],
    },
    ...{
      privileges: ["test.probe.say"],
      allowed: true,
      publicData: ["open"],
      operands: {
        category: "test.probe.category.ThingCategory",
        min: 0,
        max: 2,
      },
    },
  });
  assert.deepEqual(schema.properties, {
    open: { type: "string" },
    closed: { type: "string" },
  });
  assert.deepEqual(
    tasks.find(({ name }) => name.endsWith(".DefineUserAccountTask")).schema
      .required,
    ["userName", "password"],
  );
  assert.deepEqual(
    tasks.filter(({ reason }) => reason).map(({ reason }) => reason),
    ["The code of test.probe lacks the Task NoCodeTask"],
  );
});
