// Whatever the navigation and the list of Tasks offer, so that a new plugin is covered unasked.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { faultsAt } from "../support/page_faults.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() => startPractice({ plugins: [EXAMPLE] }));

async function visit(options) {
  const page = await open(await (await practice()).link(), options);
  await page.getByRole("navigation").getByRole("group").first().waitFor();
  return page;
}

test(
  "every page in the navigation is accessible, and fits a phone",
  async () => {
    await using page = await visit();
    const offered = () =>
      page.locator("#navigation a").evaluateAll((links) =>
        links.map((link) => link.getAttribute("href"))
      );
    const paths = new Set(await offered());
    const folded = paths.size;
    const faults = [];
    for (const path of paths) {
      faults.push(...await faultsAt(page, path));
      for (const unfolded of await offered()) paths.add(unfolded);
    }
    assert.deepEqual(faults, []);
    assert.ok(paths.size > folded, "no entry unfolded further pages");
  },
  NEEDS,
);

test(
  "so does the first Form of each of the example's Tasks, in the dark",
  async () => {
    await using page = await visit({ colorScheme: "dark" });
    const { tasks } = await (await practice()).admin.call("sysadm/tasks", {
      action: "list",
    });
    const names = tasks.map(({ name }) => name)
      .filter((name) => name.startsWith("tickbird.example."));
    assert.ok(names.includes("tickbird.example.task.DefineExampleTask"));
    const faults = [];
    for (const name of names) {
      faults.push(...await faultsAt(page, `task/${name}`));
    }
    assert.deepEqual(faults, []);
  },
  NEEDS,
);

test("the navigation shows its current entry in a low window", async () => {
  await using page = await visit({ viewport: { width: 1280, height: 500 } });
  await page.go("table/PluginCategory");
  await until(() =>
    page.locator("#navigation [aria-current]").evaluate((link) => {
      const { left, bottom } = link.getBoundingClientRect();
      return link.contains(document.elementFromPoint(left + 20, bottom - 5));
    })
  );
}, NEEDS);

test("a console error, an exception or a CSP report fails a test", async () => {
  const mischief = {
    "console.error('oops')": /oops/,
    "setTimeout(() => { throw new Error('thrown') })": /thrown/,
    "void Promise.reject(new Error('rejected'))": /rejected/,
    "document.body.setAttribute('style', 'color: red')":
      /Content Security Policy/,
  };
  const page = await visit();
  for (const code of Object.keys(mischief)) await page.evaluate(code);
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
  const error = await page[Symbol.asyncDispose]().catch((error) => error);
  for (const pattern of Object.values(mischief)) {
    assert.match(`${error?.actual}`, pattern);
  }
}, NEEDS);
