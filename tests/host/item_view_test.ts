// Every resource key of the ItemView, the NameRenderer and the IconRenderer, and rich text.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import {
  categoryFile,
  dataPlugin,
  fileOf,
  svg,
  words,
} from "../support/views.ts";

const ITEMS = {
  a: {
    name: "<i>it's {1}</i>",
    type: "Clock",
    mode: 1,
    look: "x",
    server: "Main",
    server_id: "s1",
  },
  b: { name: "Bee", type: "Clock", mode: 2, look: "x" },
  c: { name: "Sea", type: "Printer", mode: 1 },
  d: { mode: 1 },
};
const NAMES = ["Keyed", "Default", "Bare", "Coded", "Spelt", "Lost"].map((
  name,
) => `${name}Category`);

const practice = shared(() =>
  startPractice(dataPlugin({
    categories: Object.fromEntries(NAMES.map((name) => [name, ITEMS])),
    files: {
      "PackageP.properties":
        "glossary.Type = What it <b>is</b>; see <a href=glossary.Type>type</a>\nglossary.Mode = Bits",
      "task/GoTaskP.properties": "",
      "metatask/SetP.properties": "",
      ...Object.fromEntries(
        ["Clock", "Clock.1", "Clock.1.x", "Unknown"].map((
          name,
        ) => [`ftr/${name}.svg`, svg("currentColor")]),
      ),
      "images/printer.svg": svg("blue"),
      ...categoryFile(
        "KeyedCategory",
        `
        C.categoryName = Gadget
        C.pluralCategoryName = Gadgets
        C.nameAttr = name
        C.iconBasedOn = type
        C.icon = test.data.ftr.Unknown
        C.icon.iconWidth = 30
        C.icon.iconHeight = 15
        C.icon.Clock = test.data.ftr.Clock
        C.icon.Printer = /test/data/images/printer.svg
        C.iconTone.Clock = danger
        C.iconModifiers0 = mode
        C.iconModifiers1 = look
        C.categoryIcon = tickbird.icon.boxes
        V.field0 = again
        V.field1 = type
        V.field2 = server
        V.field3 = mode
        V.basedOn.again = name
        V.method.again = toString
        V.label.again.label = Name:
        V.label.type.label = Type:
        V.label.type.glossary = glossary.Type
        V.method.type = lookup
        V.lookup.type.Clock = Reloj
        V.missing.type = (Desconocido)
        V.label.server = Server:
        V.method.server = richText
        V.selector.server = server_id
        V.category.server = BareCategory
        V.method.mode = renderer
        V.label.mode.glossary = Mode
        V.fieldRenderer = \${C}Renderers
        V.additionalInfoRenderer = \${C}Renderers
        ItemViewPanel.width = 333
        ItemViewPanel.height = 260
        ItemView.AdditionalInfo.text = <P><A href=task.GoTask>1</A><A href=task.GoTask/a>2</A><A href=metatask.Set>3</A>\\
          <A href="item.BareCategory/a b">4</A><A href=task.Nope>5</A><A href=javascript:x>6</A><SCRIPT>7</SCRIPT><IMG src=x>`,
      ),
      ...categoryFile(
        "DefaultCategory",
        `
        V.field0 = x
        V.method.x = renderer
        ItemAndCategoryFormat = {0} [{1}]
        ItemView.titleFormatString = {2}/{1}/{0}`,
      ),
      ...categoryFile(
        "CodedCategory",
        "C.nameAttr = name\nC.nameRenderer = test.data.Faces\nC.iconRenderer = test.data.Faces",
      ),
      ...categoryFile("SpeltCategory", "C.NameRenderer = test.data.Faces"),
      ...categoryFile(
        "LostCategory",
        `
        V.field0 = x
        V.field1 = name
        V.method.x = renderer
        V.label.name.glossary = glossary.Nope
        V.additionalInfoRenderer = tickbird.accounts.category.UserAccountRenderers`,
      ),
    },
    code: `
      export const KeyedCategoryRenderers = {
        renderField: ({ attrs }, { name }) => ui.badge(name + " " + attrs.mode),
        renderAdditionalInfo: (_, { resources }) => ui.richText(resources.getString("ItemView.AdditionalInfo.text")),
      };
      export const DefaultCategoryFieldRenderer = { renderField: ({ attrs }) => "mode " + attrs.mode };
      export const DefaultCategoryAdditionalInfoRenderer = { renderAdditionalInfo: () => ui.itemTable("BareCategory") };
      const choose = (coded) => ({ selector }) => {
        if (selector === "c") throw new Error("not today");
        return selector === "a" ? coded : undefined;
      };
      export const Faces = { renderName: choose("Coded"), renderIcon: choose("tickbird.icon.star") };`,
  }))
);

const view = async (category, selector = "a") =>
  (await practice()).admin.view("item", {
    category: `${category}Category`,
    selector,
  });
const fieldsOf = ({ fields }) => fields.fields.map((pair) => pair.map(words));

test("fields, labels in both spellings, basedOn, missing and the four methods", async () => {
  const model = await view("Keyed");
  assert.deepEqual(fieldsOf(model), [
    ["Name:", ITEMS.a.name],
    ["Type:", "Reloj"],
    ["Server:", "Main"],
    ["mode", "mode 1"],
  ]);
  assert.equal(
    model.fields.fields[2][1].path,
    "item/test.data.category.BareCategory/s1",
  );
  assert.deepEqual(
    fieldsOf(await view("Keyed", "d")).map(([, value]) => value),
    ["", "(Desconocido)", "", "mode 1"],
  );
  assert.deepEqual(model.look, {
    "--panel-width": "444px",
    "--panel-height": "347px",
  });
});

test("a label links to its glossary entry, even one that names itself", async () => {
  const { fields: { fields } } = await view("Keyed");
  assert.deepEqual(
    [fields[1][0], fields[3][0]].map((
      { type, definition },
    ) => [type, words(definition)]),
    [["glossary", "What it is; see type"], ["glossary", "Bits"]],
  );
});

test("rich text links to Tasks, Tasksets and Items, and lets nothing else through", async () => {
  const { additionalInfo } = await view("Keyed");
  const json = JSON.stringify(additionalInfo);
  assert.deepEqual(json.match(/(?<="path":")[^"]*/g), [
    ...["task/test.data.task.GoTask", "task/test.data.task.GoTask?item=a"],
    ...[
      "taskset/test.data.metatask.Set",
      "item/test.data.category.BareCategory/a%20b",
    ],
  ]);
  assert.equal(words(additionalInfo), "12345 6");
  assert.match(json, /no Task named Nope/);
  assert.doesNotMatch(json, /javascript|img|script/i);
});

test("renderers are found by their default names, and drawn again when the Item changes", async () => {
  const { admin, write } = await practice();
  const live = await admin.watch("item", {
    category: "DefaultCategory",
    selector: "b",
  });
  assert.deepEqual((await live()).additionalInfo, {
    type: "itemTable",
    category: "test.data.category.BareCategory",
  });
  write(
    "/data/DefaultCategory.json",
    JSON.stringify({ ...ITEMS, b: { mode: 7 } }),
  );
  await live((model) => fieldsOf(model)[0][1] === "mode 7");
  write("/data/DefaultCategory.json", JSON.stringify({ a: ITEMS.a }));
  await live((_, problem) => problem?.code === "notFound");
});

test("without resources, every Attribute is a field and there is no additional information", async () => {
  const model = await view("Bare", "c");
  assert.deepEqual([fieldsOf(model), model.additionalInfo, model.heading], [
    [["name", "Sea"], ["type", "Printer"], ["mode", "1"]],
    undefined,
    "Bare c",
  ]);
});

test("what is missing spoils only its own place, and names the key", async () => {
  const model = await view("Lost", "b");
  assert.match(
    fieldsOf(model)[0][1],
    /^! LostCategoryFieldRenderer \(ItemView.fieldRenderer\).*lacks the export/,
  );
  assert.deepEqual(fieldsOf(model)[1], ["name ", "Bee"]);
  assert.match(JSON.stringify(model.fields.fields[1][0]), /glossary.Nope/);
  assert.match(
    words(model.additionalInfo),
    /additionalInfoRenderer\): it is not in the plugin test.data/,
  );
});

test("names and titles follow the formats, in which a name stays text", async () => {
  const [{ name }, host] = [ITEMS.a, Deno.hostname()];
  const keyed = await view("Keyed");
  assert.deepEqual([
    keyed.name,
    keyed.heading,
    keyed.title,
    keyed.category.label,
  ], [name, `Gadget ${name}`, `Gadget ${name} (on ${host})`, "Gadgets"]);
  assert.equal((await view("Keyed", "d")).name, "d");
  const { heading, title } = await view("Default");
  assert.deepEqual([heading, title], ["a [Default]", `${host}/Default/a`]);
});

test("icons follow iconBasedOn, and iconModifiers choose their variant", async () => {
  const { rows } = await (await practice()).admin.view("table", {
    category: "KeyedCategory",
  });
  assert.deepEqual(
    rows.map(({ icon }) => [fileOf(icon), icon.mono, icon.tone]),
    [
      ["Clock.1.x.svg", true, "danger"],
      ["Clock.svg", true, "danger"],
      ["printer.svg", false, undefined],
      ["Unknown.svg", true, undefined],
    ],
  );
  assert.deepEqual([rows[3].icon.width, rows[3].icon.height], [40, 20]);
  assert.equal(fileOf((await view("Keyed")).category.icon), "boxes.svg");
});

test("coded names and icons are used wherever an Item appears, and fall back on the resources", async () => {
  const { admin } = await practice();
  const { rows } = await admin.view("table", { category: "CodedCategory" });
  assert.deepEqual(
    rows.slice(0, 3).map(({ name, icon }) => [name, fileOf(icon)]),
    [["Coded", "star.svg"], ["Bee", "box.svg"], ["Sea", "triangle-alert.svg"]],
  );
  assert.deepEqual([rows[2].fault, rows[2].icon.fault], [
    "Faces (nameRenderer): not today",
    "Faces (iconRenderer): not today",
  ]);
  const { hits } = await admin.view("itemSearch", { query: "coded" });
  assert.deepEqual([
    (await view("Coded")).heading,
    (await view("Spelt")).name,
    fileOf(hits[0].icon),
  ], ["Coded Coded", "Coded", "star.svg"]);
});
