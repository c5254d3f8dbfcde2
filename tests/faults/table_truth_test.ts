// After any sequence of changes, every viewer has what the Category holds.
import { assert, fc, shared, test, until } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { attempt, obedientPlugin } from "../support/third_party.ts";
import { column } from "../support/views.ts";

const PLUGIN = obedientPlugin("churn", {
  categories: { LoadedCategory: {}, MonitoredCategory: {} },
  permissions: { read: ["/data/"] },
  members: `categories: {
    LoadedCategory: category({
      watch: ["/data/items"],
      load: async ({ files }) => JSON.parse(await files.read("/data/items")),
    }),
    MonitoredCategory: category({
      monitor: (_, writer) => (globalThis.writer = writer).endExists(),
    }),
  },`,
});
const practice = shared(() =>
  startPractice({ plugins: [PLUGIN], files: { "data/items": "[]" } })
);

/** Each carries out a step, whose `calls` lead to `items`. */
const CHANGERS = {
  LoadedCategory: (server, { items }) =>
    server.write("/data/items", JSON.stringify(items)),
  async MonitoredCategory({ admin }, { calls, together }) {
    const all = `for (const [name, it] of ${
      JSON.stringify(calls)
    }) writer[name](it);`;
    const code = together ? `writer.batch(() => { ${all} })` : all;
    assert.equal((await attempt(admin, "churn", code)).error, undefined);
  },
};

/** Few selectors and values, so that Items tie, come back, and change to what they were. */
const edit = fc.tuple(
  fc.constantFrom(..."abcdefgh"),
  fc.option(
    fc.record({
      n: fc.constantFrom(1, 2, 10),
      tag: fc.constantFrom("keep", "drop"),
    }, { noNullPrototype: true }),
    { freq: 3 },
  ),
);
const step = fc.record({
  edits: fc.array(edit, { minLength: 1, maxLength: 6 }),
  together: fc.boolean(),
  /** Whether the viewers catch up before the next step. */
  settle: fc.boolean(),
});
const query = fc.record({
  sort: fc.constantFrom(undefined, "n", "-n", "tag"),
  filter: fc.constantFrom("", "keep"),
  offset: fc.nat(3),
  limit: fc.integer({ min: 1, max: 9 }),
});

const bySelector = (a, b) => a.selector.localeCompare(b.selector);

function rowsOf(items, { sort, filter }) {
  const rows = items.filter(({ attrs }) => !filter || attrs.tag === filter)
    .sort(bySelector);
  if (sort === "tag") {
    rows.sort((a, b) => a.attrs.tag.localeCompare(b.attrs.tag));
  } else if (sort) rows.sort((a, b) => a.attrs.n - b.attrs.n);
  if (sort === "-n") rows.reverse();
  return rows.map(({ selector, attrs }) =>
    `${selector} ${attrs.n} ${attrs.tag}`
  );
}

function assertTable(model, { items, asked }) {
  const rows = rowsOf(items, asked);
  assert.equal(model.total, rows.length);
  // Below the top, a window follows its rows, and says where they are now.
  assert.ok(
    asked.offset ? model.offset < Math.max(rows.length, 1) : model.offset === 0,
  );
  assert.deepEqual(
    model.rows.map(({ selector }, row) =>
      `${selector} ${column(model, "n")[row]} ${column(model, "tag")[row]}`
    ),
    rows.slice(model.offset, model.offset + asked.limit),
  );
}

/** What a program holds that has applied each batch of differences. */
function replayed({ events }) {
  const items = new Map();
  for (const { args } of events.filter(({ name }) => name === "items")) {
    for (const selector of args.remove) assert.ok(items.delete(selector));
    for (const item of args.put) items.set(item.selector, item);
  }
  return [...items.values()].sort(bySelector);
}

for (const [category, change] of Object.entries(CHANGERS)) {
  test(`after any sequence of changes, each viewer's table equals the ${category}`, async () => {
    const server = await practice();
    // It goes on from one sequence to the next, so all but the first viewers come late.
    const truth = new Map();
    const items = () => [...truth.values()].sort(bySelector);
    function apply([selector, attrs]) {
      if (!attrs) {
        return truth.delete(selector) ? [["removeItem", selector]] : [];
      }
      const call = truth.has(selector) ? "changeItem" : "addItem";
      return [[call, truth.set(selector, { selector, attrs }).get(selector)]];
    }

    await fc.assert(
      fc.asyncProperty(
        fc.array(query, { minLength: 2, maxLength: 4 }),
        fc.array(step, { minLength: 1, maxLength: 8 }),
        async (queries, steps) => {
          await using socket = await server.starter();
          await socket.call("sysadm/items", {
            action: "watch",
            id: "all",
            category,
          });
          const tables = await Array.fromAsync(
            queries,
            (asked) => socket.watch("table", { category, ...asked }),
          );
          async function settled() {
            for (const [index, asked] of queries.entries()) {
              await tables[index]((model) =>
                !assertTable(model, { items: items(), asked })
              );
            }
            await until(() => !assert.deepEqual(replayed(socket), items()));
          }
          for (const { edits, together, settle } of steps) {
            const calls = edits.flatMap(apply);
            await change(server, { calls, together, items: items() });
            if (settle) await settled();
          }
          await settled();
        },
      ),
      { numRuns: 15, endOnFailure: true },
    );
  });
}
