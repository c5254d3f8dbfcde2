// Pages that are slow, missing or broken, and Forms that meet a slip.
import { Buffer } from "node:buffer";
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { hasFocus, keysOf } from "../support/keys.ts";
import { needs } from "../support/needs.ts";
import { faultsOf } from "../support/page_faults.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();

const JOBS = {
  manifest: {
    name: "test.jobs",
    categories: { JobCategory: {}, SlowCategory: {} },
    permissions: {
      commands: {
        say: {
          program: "/bin/echo",
          args: ["{words}"],
          underRoot: [],
          params: { words: { type: "text", pattern: "[a-z, ]+" } },
        },
      },
    },
  },
  files: {
    "category/SlowCategoryP.properties":
      "test.jobs.category.SlowCategory.pluralCategoryName = Snails",
    "task/PlanTaskP.properties":
      "Task.shortName = Plan\nTask.privList0 = say\nTask.harmless = true",
  },
  code: `export default definePlugin({
    categories: {
      JobCategory: category({ load: () => [{ selector: "a,b", attrs: {} }] }),
      SlowCategory: category({ monitor: () => new Promise(() => {}) }),
    },
    tasks: { PlanTask: task({
      data: z.object({ job: field.item("JobCategory"), days: z.array(z.string()) }),
      form: () => ["job", { field: "days", choices: ["mon", "tue", "wed"] }],
      ok: ({ data, runPriv }) => [runPriv("say", { words: data.days.join(" ") })],
      result: ({ data }) => ({ category: "JobCategory", selectors: [data.job] }),
    }) },
  });`,
};
const practice = shared(() => startPractice({ plugins: [JOBS] }));

async function visit(path, options) {
  const page = await open(await (await practice()).link(), options);
  await page.go(path);
  return page;
}

const titled = (page, words) =>
  until(async () => (await page.title()).startsWith(`${words} (on `));

test("a page has a title while it loads, and when it cannot", async () => {
  await using page = await visit("table/SlowCategory");
  await page.getByRole("heading", { name: "Snails", level: 1 }).waitFor();
  await page.see("Loading…");
  await titled(page, "Snails");
  for (
    const path of [
      "nowhere",
      "table/No",
      "tree/No",
      "task/No",
      "run/no",
      "item/GroupCategory/no",
    ]
  ) {
    await page.go(path);
    await titled(page, "Not found");
    assert.deepEqual(await faultsOf(page), [], path);
  }
  await page.see("There is no “no” here.");
  await page.button("Go to the first page").click();
  await page.see("Busiest processes");
}, NEEDS);

test("rows can be selected only where there are Tasks", async () => {
  await using page = await visit("table/JobCategory");
  await page.row("a,b").waitFor();
  await until(async () => await page.getByRole("checkbox").count() === 0);
}, NEEDS);

test(
  "on a phone, Tab goes down an Item's page in the order that it is drawn",
  async () => {
    await using page = await visit("item/UserAccountCategory/badger", {
      viewport: { width: 390, height: 3000 },
    });
    await page.getByRole("grid").waitFor();
    const tops = [];
    while (!await hasFocus(page.getByRole("grid"))) {
      await page.keyboard.press("Tab");
      tops.push((await page.locator(":focus").boundingBox()).y);
    }
    assert.ok(tops.length > 8);
    assert.deepEqual(tops, tops.toSorted((a, b) => a - b));
    await page.keyboard.press("Tab");
    await keysOf(page).tabTo(page.link("Set Password"));
    assert.ok(tops.includes((await page.locator(":focus").boundingBox()).y));
  },
  NEEDS,
);

test("an Item that a Task refuses can be exchanged for another", async () => {
  await using page = await visit("task/LockUserAccountTask");
  await page.field("Users").fill("ghost");
  await page.button("Next").click();
  await page.getByRole("alert").getByText("ghost").waitFor();
  await page.keyboard.press("Backspace");
  await keysOf(page).pick("badger");
  await page.keyboard.press("Enter");
  await page.button("Lock").waitFor();
}, NEEDS);

test(
  "Enter that is held down does not confirm the Task that it opened",
  async () => {
    await using page = await visit("item/UserAccountCategory/yak");
    await page.link("Delete User Account").focus();
    await page.keyboard.down("Enter");
    await until(() => hasFocus(page.getByLabel("Also delete")));
    await page.evaluate(() =>
      addEventListener("submit", () => console.error("submitted"), true)
    );
    await page.keyboard.down("Enter");
    await page.keyboard.up("Enter");
    await page.button("Cancel").click();
    await page.getByRole("heading", { name: "User yak" }).waitFor();
  },
  NEEDS,
);

test("a file that is no longer shown is not imported", async () => {
  await using page = await visit("task/ImportUsersTask");
  const input = page.field("CSV file");
  const buffer = Buffer.from("User name\nplover\n");
  await input.setInputFiles({ name: "a.csv", mimeType: "text/csv", buffer });
  await page.see("plover");
  await Promise.all([page.waitForEvent("filechooser"), input.click()]);
  await input.dispatchEvent("cancel");
  await page.getByText("plover").waitFor({ state: "detached" });
}, NEEDS);

test(
  "a list of choices takes several; a result says why its plugin has stopped",
  async () => {
    await using page = await visit("task/PlanTask");
    await page.field("Job").fill("a,b");
    await page.keyboard.press("Enter");
    await page.button("Remove a,b").waitFor();
    await page.field("Days").selectOption(["mon", "wed"]);
    await page.button("Preview").click();
    await page.see("'mon wed'");
    assert.equal(await page.getByText("cannot be undone").count(), 0);
    await page.button("OK").click();
    await page.see("The change was made.");

    const folder = `${(await practice()).folder}/plugins/test.jobs`;
    for (
      const [file, text, reason] of [
        [
          "mod.ts",
          "throw new Error('a slip of the pen');",
          "a slip of the pen",
        ],
        ["plugin.json", "{", "test.jobs is not loaded"],
      ]
    ) {
      const sound = Deno.readTextFileSync(`${folder}/${file}`);
      Deno.writeTextFileSync(`${folder}/${file}`, text);
      const notice = page.getByText(reason);
      await notice.waitFor();
      Deno.writeTextFileSync(`${folder}/${file}`, sound);
      await notice.waitFor({ state: "detached" });
    }
  },
  NEEDS,
);

test(
  "a Guide's objection is answered with keys, and leaves them at the field",
  async () => {
    await using page = await visit("task/DefineUserAccountTask");
    const keys = keysOf(page);
    await keys.press(page.button("Guide"));
    await keys.press(page.button("Next"));
    await page.getByRole("dialog").waitFor();
    await page.audit();
    await keys.press(page.button("Stay and fix"));
    await until(() => hasFocus(page.field("User name")));
    await page.keyboard.press("Enter");
    await keys.press(page.button("Go on anyway"));
    await until(() => hasFocus(page.field("Password")));
  },
  NEEDS,
);
