// Whatever the navigation and the list of Tasks offer, so that a new plugin is covered unasked.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 390, height: 780 };
const open = sharedBrowser();
const practice = shared(() => startPractice({ plugins: [EXAMPLE] }));

async function visit(options) {
  const page = await open(await (await practice()).link(), options);
  await page.getByRole("navigation").getByRole("group").first().waitFor();
  return page;
}

/** Opens a page without loading the console again, and gives its faults. */
async function faultsAt(page, path) {
  await page.evaluate(async (path) => {
    history.pushState({}, "", new URL(path, document.baseURI));
    dispatchEvent(new PopStateEvent("popstate"));
    await new Promise(requestAnimationFrame);
  }, path);
  // Some pages wait for this machine's package manager.
  await page.waitForFunction(
    () =>
      document.querySelector("main :is(h1, h2)") &&
      !document.querySelector("main .loading"),
    undefined,
    { timeout: 90_000 },
  );
  const faults = [];
  await page.audit().catch((error) => faults.push(error.actual ?? error.stack));
  await page.setViewportSize(PHONE);
  // A table may scroll within itself; the page may not.
  const excess = await page.locator("html, main").evaluateAll((boxes) =>
    Math.max(...boxes.map((box) => box.scrollWidth - box.clientWidth))
  );
  if (excess > 0) faults.push(`scrolls sideways by ${excess}px`);
  await page.setViewportSize(DESKTOP);
  return faults.flat().map((fault) => `${path}: ${fault}`);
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

test("so does every Form that needs no operand, in the dark", async () => {
  await using page = await visit({ colorScheme: "dark" });
  const { tasks } = await (await practice()).admin.call("sysadm/tasks", {
    action: "list",
  });
  const names = tasks.filter(({ operands }) => !operands?.min)
    .map(({ name }) => name);
  assert.ok(names.includes("tickbird.accounts.task.DefineGroupTask"));
  const faults = [];
  for (const name of names) {
    faults.push(...await faultsAt(page, `task/${name}`));
  }
  assert.deepEqual(faults, []);
}, NEEDS);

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

test(
  "keys alone add, undo and delete; Back, Forward and reload repeat nothing",
  async () => {
    await using page = await visit();
    const { keyboard } = page;
    const focused = (target) =>
      target.evaluate((element) => element === document.activeElement);
    async function tabTo(target) {
      await target.waitFor();
      await until(async () =>
        await focused(target) || await keyboard.press("Tab")
      );
      await keyboard.press("Enter");
    }
    async function find(name) {
      await keyboard.press("Control+k");
      await until(() =>
        focused(page.getByRole("dialog").getByRole("combobox"))
      );
      await keyboard.type(name);
      await page.getByRole("option", { name, selected: true }).waitFor();
      await keyboard.press("Enter");
      await page.getByRole("heading", { name }).waitFor();
    }
    const { admin, read } = await practice();
    const exists = () => /^waders:/m.test(read("/etc/group"));

    await find("Define Group");
    await until(() => focused(page.field("Group name")));
    await keyboard.type("waders");
    await keyboard.press("Enter");
    await page.button("Undo").waitFor();
    assert.ok(exists());

    const result = page.url();
    await page.goBack();
    await page.button("Undo").waitFor({ state: "detached" });
    await page.goForward();
    await page.reload();
    await page.button("Undo").waitFor();
    assert.equal(page.url(), result);
    assert.equal((await admin.list("ActivityCategory")).length, 1);

    await find("Delete Group");
    await until(() => focused(page.locator("main").getByRole("combobox")));
    await keyboard.type("waders");
    await page.getByRole("option", { name: "waders" })
      .waitFor();
    await keyboard.press("Enter");
    await tabTo(page.button("Next"));
    await tabTo(page.button("Delete"));
    await until(() => !exists());

    await tabTo(page.button("Undo"));
    await page.getByRole("dialog").getByText("groupadd").waitFor();
    await tabTo(page.getByRole("dialog").getByRole("button", { name: "Undo" }));
    await until(exists);
  },
  NEEDS,
);
