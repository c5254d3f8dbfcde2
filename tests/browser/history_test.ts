// Back, Forward and reload, on each kind of page.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { hasFocus } from "../support/keys.ts";
import { needs } from "../support/needs.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";
import { dataPlugin } from "../support/views.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() => {
  const rows = Array.from({ length: 900 }, (_, n) => [`item${100 + n}`, { n }]);
  const { plugins, files } = dataPlugin({
    categories: { ManyCategory: Object.fromEntries(rows) },
  });
  return startPractice({ plugins: [EXAMPLE, ...plugins], files });
});

async function visit(path) {
  const page = await open(await (await practice()).link());
  await page.go(path);
  return page;
}

const scrollOf = (box) => box.evaluate(({ scrollTop }) => scrollTop);

/** Scrolls, and gives how far once the page has heard of it. */
const scroll = (box, top) =>
  box.evaluate((element, top) =>
    new Promise((resolve) => {
      element.onscroll = () => resolve(element.scrollTop);
      element.scrollTop = top;
    }), top);

/** `holds` must come true after Back from the page in view, after a reload, and after Forward and Back. */
async function returnsTo(page, holds) {
  const away = page.url();
  for (const steps of [["goBack"], ["reload"], ["goForward", "goBack"]]) {
    for (const step of steps) {
      await page[step]();
      if (step === "goForward") assert.equal(page.url(), away);
    }
    await until(holds);
  }
}

test("a table keeps its filter, order, place and focus", async () => {
  await using page = await visit("table/ManyCategory");
  const grid = page.getByRole("grid");
  await page.getByPlaceholder("Filter").fill("item5");
  await page.see("100 in all");
  const header = page.getByRole("columnheader").last();
  for (const order of ["ascending", "descending"]) {
    await header.getByRole("button").click();
    await until(async () => await header.getAttribute("aria-sort") === order);
  }
  await grid.focus();
  await page.keyboard.press("End");
  await page.locator(".current", { has: page.getByLabel("Open item500") })
    .waitFor();
  const top = await scrollOf(grid);
  assert.ok(top > 3000);
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: /item500/ }).waitFor();
  await returnsTo(
    page,
    async () =>
      await scrollOf(grid) === top && await hasFocus(grid) &&
      await page.row("item500").isVisible() &&
      await page.getByPlaceholder("Filter").inputValue() === "item5",
  );
}, NEEDS);

test(
  "a long page keeps its place, and a new visit starts at the top",
  async () => {
    await using page = await visit("page/1");
    const main = page.locator("main");
    const card = main.getByRole("link", { name: /^Register API Key/ });
    await card.waitFor();
    const top = await scroll(
      main,
      await card.evaluate((link) => link.offsetTop - 300),
    );
    assert.ok(top > 300);
    await card.click();
    await page.field("Public key").waitFor();
    await returnsTo(page, async () => await scrollOf(main) === top);
    await page.getByRole("link", { name: "Users", exact: true }).click();
    await page.getByRole("link", { name: "Tasks", exact: true }).click();
    await card.waitFor();
    assert.equal(await scrollOf(main), 0);
  },
  NEEDS,
);

test(
  "a tree keeps what is open and chosen, and a table its selection",
  async () => {
    await using page = await visit("tree/Cluster");
    await page.getByRole("treeitem", { name: "web (3)" }).locator(".twisty")
      .click();
    const node = { name: "Volume: web-volume" };
    await page.getByRole("treeitem", node).dblclick();
    await page.getByRole("heading", { name: /web-volume/, level: 1 }).waitFor();
    await returnsTo(
      page,
      () => page.getByRole("treeitem", { ...node, selected: true }).isVisible(),
    );

    await page.go("table/UserAccountCategory");
    await page.row("yak").getByRole("checkbox").check();
    await page.link("Lock Account").click();
    await page.button("Lock").waitFor();
    await returnsTo(page, () => page.getByText("1 selected").isVisible());
  },
  NEEDS,
);

test("a table within an Item's page keeps its order", async () => {
  await using page = await visit("item/UserAccountCategory/badger");
  const header = page.getByRole("columnheader", { name: "ID" });
  await header.getByRole("button").click();
  const isSorted = async () =>
    await header.getAttribute("aria-sort") === "ascending";
  await until(isSorted);
  await page.link("Set Password").click();
  await page.field("New password").waitFor();
  await returnsTo(page, isSorted);
}, NEEDS);

test(
  "a Guide keeps its step and answers over a reload, but no password",
  async () => {
    await using page = await visit("task/DefineUserAccountTask");
    await page.button("Guide").click();
    await page.field("User name").fill("reloaded");
    await page.button("Next").click();
    await page.field("Password").fill("secret");
    await page.reload();
    await page.see("Step 2 of 4");
    assert.equal(await page.field("Password").inputValue(), "");
    await page.goBack();
    assert.equal(await page.field("User name").inputValue(), "reloaded");
  },
  NEEDS,
);

test("a result repeats nothing, and leaves no draft behind", async () => {
  const { admin } = await practice();
  await using page = await visit("table/GroupCategory");
  await page.link("Define Group").click();
  await page.field("Group name").fill("waders");
  await page.button("OK").click();
  await page.link("Go to Groups").click();
  await page.row("waders").waitFor();
  await returnsTo(page, () => page.button("Undo").isVisible());
  await page.goBack();
  await page.link("Define Group").click();
  assert.equal(await page.field("Group name").inputValue(), "");
  const runs = await admin.list("ActivityCategory", { filter: "waders" });
  assert.equal(runs.length, 1);
}, NEEDS);

test("a failed run can be changed and tried again after a reload", async () => {
  await using page = await visit("task/SelfTestTask?item=plotter");
  await page.field("Seconds").fill("1");
  await page.getByLabel("Fail at the end").check();
  await page.button("OK").click();
  await page.waitForURL(/run\//);
  await page.reload();
  await page.link("Change it and try again").click();
  assert.ok(await page.getByLabel("Fail at the end").isChecked());
}, NEEDS);

test(
  "after signing out, Back and other tabs show nothing; signing in resumes",
  async () => {
    await using page = await visit("item/UserAccountCategory/badger");
    await page.link("Users").click();
    await page.getByPlaceholder("Filter").fill("badger");
    await page.getByRole("link", { name: "Groups", exact: true }).click();
    await page.waitForURL(/GroupCategory/);
    const other = await page.context().newPage();
    await other.goto(page.url());
    await other.getByRole("grid").waitFor();
    await Promise.all([
      page.waitForEvent("load"),
      page.button("Sign out").click(),
    ]);
    await other.getByRole("heading", { name: /^Sign in/ }).waitFor();
    for (const step of ["goBack", "goBack", "reload"]) {
      await page[step]();
      await page.button("Sign in").waitFor();
      assert.equal(await page.getByText("Practice Badger").count(), 0);
    }
    await other.goto(await (await practice()).link());
    await page.reload();
    await page.row("badger").waitFor();
    assert.equal(await page.getByPlaceholder("Filter").inputValue(), "badger");
  },
  NEEDS,
);
