import { assert, fc, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";

/** The numbers from 1 to the one in `/data/count`, which are never all in memory. */
const numbers = {
  manifest: {
    name: "test.numbers",
    categories: { NumberCategory: { everyone: true } },
    permissions: { read: ["/data/"] },
  },
  code: `
import { pagedCategory } from "@tickbird/sdk";
export default definePlugin({ categories: { NumberCategory: pagedCategory({
  everySeconds: 0,
  filters: { step: { type: "choice", choices: () => ["2", "3"] }, at: { type: "time" } },
  find: ({ user }, selector) => ({ selector, attrs: { for: user.name } }),
  async page({ files }, { before, after, limit, filters }) {
    const count = +await files.read("/data/count");
    const [items, way] = [[], after ? 1 : -1];
    for (let n = +(after ?? before ?? count + 1) + way; n > 0 && n <= count && items.length < limit; n += way) {
      if (n % +(filters.step ?? 1) === 0) items.push({ selector: String(n), attrs: { at: filters.at } });
    }
    return after ? items.reverse() : items;
  },
}) } });`,
};

const practice = shared(() =>
  startPractice({ plugins: [numbers], files: { "data/count": "0" } })
);
const category = "NumberCategory";
const list = async (args) =>
  (await practice()).admin.call("sysadm/items", {
    action: "list",
    category,
    ...args,
  });
const numbersOf = (rows) => rows.map(({ selector }) => +selector);

test("paging back and then forward meets each Item once", async () => {
  const { write } = await practice();
  const sizes = [fc.nat(24), fc.integer({ min: 1, max: 8 })];
  await fc.assert(
    fc.asyncProperty(...sizes, async (count, limit) => {
      write("/data/count", `${count}`);
      const all = Array.from({ length: count }, (_, index) => count - index);
      let page = await list({ limit });
      assert.equal(page.newer, undefined);
      const back = [...page.items];
      while (page.older) {
        page = await list({ limit, before: page.older });
        assert.ok(page.items.length > 0);
        back.push(...page.items);
      }
      const forward = [...page.items];
      while (page.newer) {
        page = await list({ limit, after: page.newer });
        forward.unshift(...page.items);
      }
      assert.deepEqual([numbersOf(back), numbersOf(forward)], [all, all]);
    }),
    { numRuns: 20 },
  );
});

test("filters reach the plugin, times in UTC, and a wrong one is named", async () => {
  (await practice()).write("/data/count", "1000000000000");
  const { items } = await list({ limit: 2, filters: { step: 3 } });
  assert.deepEqual(numbersOf(items), [999999999999, 999999999996]);
  for (
    const at of ["2026-03-01", "2026-03-01T00:00", "2026-03-01T01:00:00+01:00"]
  ) {
    const [{ attrs }] = (await list({ filters: { at } })).items;
    assert.equal(attrs.at, "2026-03-01T00:00:00.000Z");
  }
  for (
    const [args, field] of [
      [{ filters: { at: "2026-02-30" } }, "at"],
      [{ filters: { colour: "red" } }, "colour"],
      [{ before: "5", after: "2" }, "after"],
      [{ limit: 501 }, "limit"],
    ]
  ) await assert.rejects(list(args), { code: 400, field });
});

test("a table that follows holds one page, however many Items come", async () => {
  const { admin, write } = await practice();
  write("/data/count", "2");
  const page = { limit: 3, follow: true };
  const next = await admin.watch("table", { category, page });
  for (const top of [2, 3, 5, 5000]) {
    write("/data/count", `${top}`);
    const { rows, paged } = await next((m) =>
      m?.rows[0]?.selector === `${top}`
    );
    assert.deepEqual(numbersOf(rows), [top, top - 1, top - 2].filter(Boolean));
    assert.equal(paged.older, top > 3 ? `${top - 2}` : undefined);
  }
});

test("one Item is found for the person who asks, and none is watched whole", async () => {
  const { admin } = await practice();
  assert.ok((await admin.attrs(category, "7")).for);
  await assert.rejects(
    admin.call("sysadm/items", { action: "watch", id: "w", category }),
    /is paged/,
  );
});
