import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { checkResources } from "./check_resources.ts";

const manifest = Manifest.parse({
  name: "a.b",
  version: "1",
  api: 1,
  categories: { JobCategory: {} },
});
const C = "a.b.category.JobCategory";

/** Expects a warning on each line that ends in `!`, and no other finding. */
function assertWarnings(texts) {
  const files = new Map(
    Object.entries(texts).map((
      [path, text],
    ) => [path, new TextEncoder().encode(text.replaceAll("%", "$"))]),
  );
  const marked = Object.entries(texts).flatMap(([path, text]) =>
    text.split("\n").flatMap((line, index) =>
      line.endsWith("!") ? `${path}:${index + 1}` : []
    )
  );
  const findings = checkResources({ manifest, files }, undefined);
  assert.deepEqual(
    findings.map(({ file, line, isWarning, message }) =>
      isWarning ? `${file}:${line}` : message
    ),
    marked,
  );
}

test("a key of Tickbird's is unread where nothing looks for it", () => {
  assertWarnings({
    "category/JobCategoryP.properties": `
      ${C}.ItemTable.column0 = size
      ${C}.ItemTable.width.size = 10
      ${C}.ItemTable.label.size.label = Size
      ${C}.ItemTable.label.size.tooltip = !
      ${C}.ItemTable.lookup.size.1 = Without the method!
      ${C}.ItemTable.subset.old.label = Not listed!
      ${C}.ItemView.width.size = Only a column has one!
      ${C}.searchAttr0 = size
      ${C}.searchAttr2 = behind a gap!
      ${C}.iconTone.big = without iconBasedOn!
      ItemViewPanel.width = 300
      Task.okLabel = In the wrong file!`,
    "task/AddTaskP.properties": `
      Task.okLabel = Add
      Task.tooltip = !
      Page.gone.title = The code has no such page!
      Plugin.section = In the wrong file!`,
    "tree/OakP.properties": `
      Oak.tree0 = jobs
      Oak.jobs.level0 = JobCategory
      Oak.${C}.displayAttr = size
      Oak.JobCategory.LATE.blink = true
      Oak.other.label = No such tree!
      Elm.title = Another prefix!`,
    "PackageP.properties": `
      Task.okLabel = Go
      ${C}.categoryName = Job
      Plugin.homePage = another.plugin.Page!`,
  });
});

test("a plugin's own key is read by its code, a macro or a link", () => {
  assertWarnings({
    "mod.ts":
      `get("Plain.key"); get(\`State.%{state}\`); get("Mode." + mode); array('Column')`,
    "mod_test.ts": `get("Only.tested")`,
    "PackageP.properties": `
      Plain.key = <a href=glossary.Job>%{%{Which}.name}</a>
      Plain.other = !
      Which = Inner
      Inner.name = By a nested macro
      Prefix = State
      %{Prefix}.on = By a template
      Mode.fast = By joining
      Column0 = One
      Column1 = Two
      Column3 = Behind a gap!
      glossary.Job = Linked
      glossary.Lost = !
      Only.tested = !`,
    "PackageP_es.properties": `
      Plain.key = Clave
      Plain.kye = !`,
  });
});
