// Links that carry a table's filter or parent.
import { assert, shared, test } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const ODD = "a/b&c=d +%41?";

const RUNS = {
  manifest: {
    name: "test.runs",
    tasks: {},
    categories: { JobCategory: {}, RunCategory: {}, LineCategory: {} },
  },
  code: `import { pagedCategory } from "@tickbird/sdk";
    const ODD = "${ODD}";
    const items = (table) => Object.entries(table).map(([selector, attrs]) => ({ selector, attrs }));
    export const JobCategoryAdditionalInfoRenderer = { renderAdditionalInfo({ selector }) {
      const parent = { category: "JobCategory", selector };
      return ui.stack(
        ui.link("table.RunCategory", "Its failures", { parent, filter: "failed" }),
        ui.link("table.LineCategory", "Its lines", { parent, filter: "disk", filters: { level: "error" } }),
        ui.richText('<a href="table.RunCategory?filter={0}&parent=JobCategory/{0}">By markup</a>', selector),
        ui.link("table.RunCategory?parent=nightly", "No Category"),
        ui.link("table.RunCategory?parent=LostCategory/x", "Lost"),
      );
    } };
    export default definePlugin({ categories: {
      JobCategory: category({
        load: () => items({ [ODD]: {}, other: {} }),
        associations: { RunCategory: { childNames: "job" } },
      }),
      RunCategory: category({ load: () => items({
        first: { job: ODD, result: "failed" },
        second: { job: ODD, result: "fine" },
        third: { job: "other", result: "failed" },
      }) }),
      LineCategory: pagedCategory({
        filters: { job: { type: "text", parent: "test.runs.category.JobCategory" }, level: { type: "text" } },
        page: (_, { search, filters }) => items({ 1: { asked: [search, filters.job, filters.level].join("|") } }),
      }),
    } });`,
};
const practice = shared(() => startPractice({ plugins: [RUNS] }));

async function follow(link) {
  const page = await open(await (await practice()).link());
  await page.go(`item/JobCategory/${encodeURIComponent(ODD)}`);
  if (link) await page.link(link).click();
  return page;
}

test(
  "a link narrows a table by parent and filter, which a reload keeps and a button drops",
  async () => {
    await using page = await follow("Its failures");
    await page.see("1 in all");
    await page.reload();
    await page.link(`Job ${ODD}`).waitFor();
    await page.row("first").waitFor();
    assert.equal(await page.field("Filter").inputValue(), "failed");
    await page.audit();
    await page.button("Show all").click();
    await page.row("third").waitFor();
    await page.see("2 in all");
  },
  NEEDS,
);

test("an argument of rich text stays one value in a link's query", async () => {
  await using page = await follow("By markup");
  await page.see("2 in all");
  assert.equal(await page.field("Filter").inputValue(), ODD);
  await page.link(`Job ${ODD}`).waitFor();
}, NEEDS);

test(
  "for a paged table, the parent and the words become its own filters",
  async () => {
    await using page = await follow("Its lines");
    await page.see(`disk|${ODD}|error`);
    assert.equal(await page.field("Job").inputValue(), ODD);
    await page.locator("main").getByRole("searchbox", { name: "Search" }).fill(
      "",
    );
    await page.getByText(`|${ODD}|error`, { exact: true }).waitFor();
    await page.goBack();
    await page.link("Its lines").waitFor();
  },
  NEEDS,
);

test("a link with a faulty parent says why", async () => {
  await using page = await follow();
  await page.see("A link's parent is <Category>/<selector>, not nightly");
  await page.see("There is no Category named LostCategory");
}, NEEDS);
