// Every resource key of the ItemTable.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { column, fileOf, words } from "../support/views.ts";
import { COLUMNS, TABLES, THINGS } from "./tables_plugin.ts";

const practice = shared(() => startPractice(TABLES));

const table = async (category, params) =>
  (await practice()).admin.view("table", { category, ...params });
const order = async (sort, category = "ThingCategory") =>
  (await table(category, { sort })).rows.map((row) => row.selector).join("");

test("column, label, width, alignment and the table's texts", async () => {
  const { columns, title, heading, intro, emptyText } = await table(
    "ThingCategory",
  );
  assert.deepEqual(columns.map(({ name }) => name), COLUMNS);
  assert.deepEqual(columns.slice(0, 4), [
    { name: "name", label: "Name", width: 200, align: "left", sortable: true },
    {
      name: "kind",
      label: "Kind",
      width: 133,
      align: "center",
      sortable: true,
    },
    {
      name: "owner",
      label: "owner",
      width: 133,
      align: "left",
      sortable: true,
    },
    { name: "ball", label: "", width: 133, align: "left", sortable: false },
  ]);
  assert.equal(columns[7].align, "right");
  assert.deepEqual([title, heading, words(intro), emptyText], [
    `Things (on ${Deno.hostname()})`,
    "Things",
    "Some things",
    "No things.",
  ]);
  assert.equal(
    (await table("DefaultCategory")).title,
    `${Deno.hostname()}: Default`,
  );
});

test("toString, lookup, richText and icon, with basedOn, missing, tone and format", async () => {
  const things = await table("ThingCategory");
  assert.deepEqual(
    column(things, "name"),
    Object.values(THINGS).map(({ name }) => name),
  );
  assert.deepEqual(column(things, "sizeText"), ["10", "9", "100.5", ""]);
  assert.deepEqual(column(things, "kind").map(words), [
    "Reloj",
    "Impresora",
    "Odd",
    "(Desconocido)",
  ]);
  assert.deepEqual(column(things, "kind")[1], {
    type: "badge",
    text: "Impresora",
    tone: "warning",
  });
  assert.deepEqual(column(things, "owner").slice(1, 3), [{
    type: "link",
    path: "item/test.data.category.BareCategory/a%2Fb%20c",
    children: ["a/b c"],
  }, ""]);
  assert.deepEqual(
    column(things, "ball").map((cell) => cell && fileOf(cell.picture)),
    ["red.svg", "other.gif", "other.gif", ""],
  );
  assert.equal(column(things, "when")[0], "2030");
  const image = await fetch(
    (await practice()).url + column(things, "ball")[1].picture.path,
  );
  assert.deepEqual([image.headers.get("content-type"), await image.text()], [
    "image/gif",
    "GIF89a",
  ]);
});

test("the three renderer methods, in which an Attribute stays text", async () => {
  const things = await table("ThingCategory");
  const { name } = THINGS.b;
  assert.equal(column(things, "plain")[1], `is ${name}`);
  const rich = JSON.stringify(column(things, "rich")[1]);
  assert.deepEqual([
    words(JSON.parse(rich)),
    rich.match(/"tag":"\w+"/g),
    rich.includes(encodeURIComponent(name)),
  ], [name, ['"tag":"i"'], true]);
  assert.deepEqual([column(things, "node")[0], column(things, "node")[3]], [{
    type: "meter",
    value: 0.05,
    text: "full",
  }, ""]);
});

test("resources and renderers follow the viewer's language, and fall back", async () => {
  const spanish = await (await practice()).starter({
    headers: { "accept-language": "es-MX" },
  });
  const things = await spanish.view("table", { category: "ThingCategory" });
  assert.deepEqual([
    things.columns[0].label,
    things.columns[1].label,
    column(things, "plain")[2],
  ], ["Nombre", "Kind", "es bell"]);
});

test("a renderer is found by its default name, and called only for rows in view that changed", async () => {
  const { write } = await practice();
  const cells = async (params) =>
    column(
      await table("DefaultCategory", {
        subset: "all",
        sort: "size",
        ...params,
      }),
      "x",
    );
  const before = await cells({ limit: 2 });
  assert.deepEqual(await cells({ limit: 2 }), before);
  write(
    "/data/DefaultCategory.json",
    JSON.stringify({ ...THINGS, a: { ...THINGS.a, size: 11 } }),
  );
  const next = Math.max(...before.map((cell) => Number(cell.slice(5)))) + 1;
  assert.deepEqual(await cells({ limit: 2 }), [before[0], `call ${next}`]);
});

test("lexical, numeric and sorter; none is refused; the default is by selector", async () => {
  assert.deepEqual(
    await Promise.all(
      [undefined, "size", "-size", "sizeText", "plain", "kind"].map((sort) =>
        order(sort)
      ),
    ),
    ["abcd", "bacd", "dcab", "dacb", "bdac", "dbca"],
  );
  assert.equal(await order("name"), "bdac");
  await assert.rejects(order("ball"), {
    code: 400,
    reason: /sort.ball: a column cannot be sorted by none/,
  });
});

test("defaultSort and subsets; a search shows the first subset where it finds something", async () => {
  const first = await table("DefaultCategory");
  assert.deepEqual([first.sort, first.subset, first.total], [
    "-name",
    "clocks",
    1,
  ]);
  assert.deepEqual(first.subsets, [{
    name: "clocks",
    label: "Clocks",
    count: 1,
  }, { name: "all", label: "all", count: 4 }]);
  assert.equal((await table("DefaultCategory", { filter: "b" })).subset, "all");
  assert.equal(
    (await table("DefaultCategory", { filter: "b", subset: "clocks" })).total,
    0,
  );
});

test("the filter finds what is shown and searchAttr, whatever the case or accents", async () => {
  const found = async (filter) =>
    (await table("ThingCategory", { filter })).rows.map((row) => row.selector)
      .join("");
  assert.deepEqual(
    await Promise.all(
      ["ARGER", "reloj", "printer", "is bell", "bell reloj", ".*"].map(found),
    ),
    ["a", "a", "b", "c", "", ""],
  );
});

test("without resources, every Attribute is a column", async () => {
  const bare = await table("BareCategory");
  assert.deepEqual(bare.columns.map(({ label }) => label), [
    "Bare",
    "name",
    "type",
    "size",
    "owner",
    "when",
  ]);
  assert.deepEqual(bare.rows[2].cells.map(words), [
    "c",
    "bell",
    "Odd",
    "100.5",
    "",
    "",
  ]);
  assert.equal(await order("size", "BareCategory"), "bacd");
});

test("a renderer that throws, hangs or is missing spoils only its own cell, and says why", async () => {
  const { rows: [a, b] } = await table("FaultyCategory");
  assert.deepEqual(a.cells.slice(0, 5), [
    "Ärger",
    "fine",
    "fine",
    "fine",
    "fine",
  ]);
  const reasons = [
    /^<b>zoo/,
    /ColumnRenderer \(ItemTable.columnRenderer\): out of ink/,
    /did not finish/,
    /not a Node/,
    /must be synchronous/,
    /method.method: there is no method shout/,
    /^Printer$/,
  ];
  reasons.forEach((reason, index) =>
    assert.match(words(b.cells[index]), reason)
  );
  assert.match(
    words(a.cells[6]),
    /FaultyCategoryP.properties:\d+: key .*lookup.macro.Clock.*Nowhere/,
  );
  assert.match(
    a.cells[7].picture.fault,
    /no icon \/test\/data\/images\/absent.gif/,
  );
  assert.match(
    (await table("LostCategory")).rows[0].cells.map(words).join(),
    /^Ärger,! .*ItemTable.columnRenderer.*lacks the export LostCategoryColumnRenderer/,
  );
});

test("a comparison that fails leaves the rows in their usual order, and says why", async () => {
  const { rows, fault } = await table("FaultyCategory", { sort: "throws" });
  assert.deepEqual(rows.map((row) => row.selector), ["a", "b", "c", "d"]);
  assert.match(fault, /no order/);
});

test("the export holds the rows as shown, and no formula", async () => {
  const { csv } = await (await practice()).admin.call("sysadm/views", {
    action: "csv",
    category: "ThingCategory",
    filter: "cmd",
  });
  assert.deepEqual(
    csv.split("\r\n").map((line) => line.split(",").slice(0, 4).join()),
    [
      '\uFEFF"Name","Kind","owner","ball"',
      `"'=cmd()","(Desconocido)","",""`,
      "",
    ],
  );
});
