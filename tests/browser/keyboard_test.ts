// Every bundled Task, done for real with keys alone. Axe looks at each Form on the way.
import { globSync } from "node:fs";
import { basename } from "node:path";
import { assert, shared, test, until } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { hasFocus, keysOf } from "../support/keys.ts";
import { passwordOf } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { PACKAGE_FOLDER } from "../support/packages.ts";
import { faultsAt, faultsOf } from "../support/page_faults.ts";
import { writePlugin } from "../support/scratch.ts";
import { wordPlugin } from "../support/third_party.ts";
import { PREPARATION, RECIPES } from "./task_recipes.ts";

const NEEDS = needs("browser", "container");
const open = sharedBrowser();
const container = shared(async () => {
  const box = await startContainer({
    prepare: `${PREPARATION}\nmkdir /srv/registry`,
    flags: ["--registry", "/srv/registry"],
  });
  const commands = { shell: { program: "/bin/sh", args: ["-c", "true"] } };
  const plugin = wordPlugin("test.words", { permissions: { commands } });
  await box.sh(`cp -r ${writePlugin(box.folder, plugin)} /srv/registry`);
  return box;
});

async function signIn({ url }) {
  const page = await open(url);
  await until(() => hasFocus(page.field("User name")));
  await page.keyboard.type("ada");
  await page.keyboard.press("Tab");
  await page.keyboard.type(`${passwordOf("ada")}\n`);
  await page.getByRole("navigation").getByRole("group").first().waitFor();
  return page;
}

test("every bundled Task has a recipe for the keyboard", () => {
  const files = globSync(inProduct("plugins/*/task/*P.properties"));
  assert.deepEqual(
    Object.keys(RECIPES).sort(),
    files.map((file) => basename(file, "P.properties"))
      .filter((name) => name !== "Package").sort(),
  );
});

async function fillGuide(page, pages) {
  const keys = keysOf(page);
  await keys.press(page.button("Guide"));
  for (const [index, values] of pages.entries()) {
    if (index > 0) await keys.press(page.button("Next"));
    await page.see(`Step ${index + 1} of ${pages.length}`);
    await keys.fill(values);
    await page.audit("main");
  }
}

async function perform({ page, box }, task, recipe) {
  const { before, ready, item, fill = {}, ask, answer, undone } = recipe;
  const keys = keysOf(page);
  const submit = page.locator("main [type=submit]");
  async function succeeds(expected) {
    await page.locator("main .notice[data-tone=success]").waitFor();
    const said = async () =>
      ask.call ? await ask(box) : (await box.attempt(ask)).stdout.trim();
    await until(async () => assert.match(await said(), expected) ?? true);
  }

  if (before) await box.sh(before);
  if (ready) await until(() => ready(box));
  await keys.find(task);
  if (item) {
    await until(() => hasFocus(page.locator("main").getByRole("combobox")));
    await keys.pick(item);
    await page.keyboard.press("Enter");
  }
  await page.button("Preview").waitFor();
  await (Array.isArray(fill) ? fillGuide(page, fill) : keys.fill(fill));
  await keys.press(page.button("Preview"));
  await page.getByRole("list", { name: "Preview" }).waitFor();
  assert.deepEqual(await faultsOf(page), []);
  await keys.tabTo(submit);
  assert.ok(await submit.isEnabled());
  if (!ask) return;

  // The preview may still be that of what was typed a moment ago, and then OK asks again.
  await page.keyboard.press("Enter");
  const again = page.getByText("Look again, then confirm.");
  await again.or(page.locator("main .steps")).waitFor();
  if (await again.isVisible()) await keys.press(submit);
  await succeeds(answer);
  if (!undone) return;

  assert.deepEqual(await faultsOf(page), []);
  await keys.press(page.button("Undo"));
  const confirm = page.getByRole("dialog").getByRole("button", {
    name: "Undo",
  });
  await confirm.waitFor();
  await page.audit();
  await keys.press(confirm);
  await page.getByRole("heading", { name: /^Undo:/, level: 1 }).waitFor();
  await succeeds(undone);
}

test("every bundled Task is done with keys alone", async ({ step }) => {
  const box = await container();
  await using page = await signIn(box);
  const { tasks } = await box.root.tasks("list");
  for (const [index, [short, recipe]] of Object.entries(RECIPES).entries()) {
    const task = tasks.find(({ name }) => name.endsWith(`.${short}`));
    await page.emulateMedia({ colorScheme: index % 2 ? "dark" : "light" });
    await step(
      recipe.ask ? short : `${short}, as far as its last button`,
      () => perform({ page, box }, task, recipe),
    );
  }
}, NEEDS);

test(
  "an Item's page is accessible, and fits a phone, in each Category",
  async () => {
    const box = await container();
    await box.sh(`${PACKAGE_FOLDER}
    offer stable-security app 3; publish; apt-get update; ip route add 10.9.0.0/16 dev lo`);
    await box.grant("lim", "tickbird.updates.upgrade");
    await box.root.run("RegisterKeyTask", {
      publicKey: RECIPES.RegisterKeyTask.fill["Public key"],
    });
    await box.root.run("MakeTokenTask", { name: "monitoring" });
    await using page = await signIn(box);
    const { sections } = await box.root.view("navigation");
    const categories = sections.flatMap(({ links }) => links)
      .flatMap((link) => [link, ...link.pages ?? []])
      .flatMap(({ path }) => /^table\/(tickbird.*)/.exec(path)?.[1] ?? []);
    assert.ok(categories.includes("tickbird.logs.category.LogCategory"));
    const faults = [];
    for (const category of new Set(categories)) {
      const { rows: [row] } = await box.root.view("table", { category });
      // A container may be shown no disk.
      if (!row && category.endsWith("DeviceCategory")) continue;
      assert.ok(row, `${category} is empty`);
      faults.push(...await faultsAt(page, `table/${category}`));
      faults.push(...await faultsAt(page, row.path));
    }
    assert.deepEqual(faults, []);
  },
  NEEDS,
);
