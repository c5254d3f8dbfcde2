// A TreeView in a plugin's own page, and the example's narrow column of icons.
import { assert, shared, test } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() =>
  startPractice({
    plugins: [EXAMPLE],
    flags: ["--product", "tickbird.example"],
  })
);

async function visit(path, options) {
  const page = await open(await (await practice()).link(), options);
  await page.go(path);
  return Object.assign(page, {
    node: (name) => page.getByRole("treeitem", { name }),
  });
}

test("selecting and activating a node do what the plugin says", async () => {
  await using page = await visit("page/1");
  await page.node("laser").click();
  await page.getByRole("heading", { name: "Example laser" }).waitFor();
  await page.audit();
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Set Access" }).waitFor();
  assert.match(page.url(), /SetAccessTask\?item=laser$/);
  await page.goBack();
  await page.getByRole("treeitem", { name: "laser", selected: true }).waitFor();

  await page.node("savanna").dblclick();
  await page.node("laser").waitFor({ state: "detached" });
  assert.equal(await page.locator(".detail").innerText(), "");

  await page.button("Resource groups").click();
  await page.node("mail (3)").click();
  await page.row("mail-spool").waitFor();
  await page.node("web (3)").dblclick();
  await page.getByRole("heading", { name: "Resource group web (3)", level: 1 })
    .waitFor();
}, NEEDS);

test("at a phone's width, the detail goes below the tree", async () => {
  await using page = await visit("page/1", {
    viewport: { width: 360, height: 740 },
  });
  await page.node("laser").click();
  const heading = page.getByRole("heading", { name: "Example laser" });
  const [detail, tree] = [
    await heading.boundingBox(),
    await page.getByRole("tree").boundingBox(),
  ];
  assert.ok(detail.y > tree.y + tree.height);
  assert.equal(
    await page.locator("main").evaluate((main) =>
      main.scrollWidth - main.clientWidth
    ),
    0,
  );
}, NEEDS);

test("an unlisted tree is not in the navigation, and a missing renderer is named", async () => {
  const { admin } = await practice();
  const listed = JSON.stringify(await admin.view("navigation"));
  assert.deepEqual(listed.match(/example\.tree\.\w+/g), [
    "example.tree.Cluster",
  ]);
  const selected = {
    category: "ClusterCategory",
    selector: "savanna",
    renderer: "Absent",
  };
  await assert.rejects(admin.view("page", { selected }), {
    code: 404,
    reason: /does not export Absent/,
  });
});

test("an icon in a narrow column is whole, and has no ellipsis", async () => {
  await using page = await visit("table/RhinoExampleCategory", {
    viewport: { width: 360, height: 740 },
  });
  const cell = page.row("laser").getByRole("gridcell").nth(3);
  await cell.getByRole("img").waitFor();
  assert.deepEqual(
    await cell.evaluate((
      cell,
    ) => [
      cell.scrollWidth - cell.clientWidth,
      getComputedStyle(cell).textOverflow,
    ]),
    [0, "clip"],
  );
}, NEEDS);
