import { assert, fc, test } from "@tickbird/testing";
import { nest } from "./tree_nesting.ts";

const itemsOf = (parents) =>
  parents.map((parent, index) => ({ selector: `${index}`, attrs: { parent } }));
const nested = (parents, more) =>
  nest(itemsOf(parents), { parentAttr: "parent", toggled: new Set(), ...more });
const outline = (nodes) =>
  nodes.map(({ item, depth, expanded }) =>
    `${"-".repeat(depth)}${item.selector}${expanded === false ? "+" : ""}`
  ).join(" ");

test("Items nest under their parents, can be closed, and can start from any one", () => {
  const parents = [undefined, 0, 1, 0, 99];
  assert.equal(outline(nested(parents)), "0 -1 --2 -3 4");
  assert.equal(
    outline(nested(parents, { toggled: new Set(['["1"]']) })),
    "0 -1+ -3 4",
  );
  assert.equal(outline(nested(parents, { root: "1" })), "1 -2");
});

test("whatever the parents, even in a circle, no Item shows twice or under another's", async () => {
  await fc.assert(
    fc.property(
      fc.array(fc.nat(9)),
      fc.option(fc.nat(9).map(String), { nil: undefined }),
      (parents, root) => {
        const nodes = nested(parents, { root });
        assert.equal(new Set(nodes.map(({ key }) => key)).size, nodes.length);
        for (
          const { item, parent } of nodes.filter(({ depth }) => depth > 0)
        ) {
          assert.equal(nodes[parent].item.selector, `${item.attrs.parent}`);
        }
      },
    ),
  );
});

test("a chain may be deeper than the stack", () => {
  assert.equal(
    nested(Array.from({ length: 30_000 }, (_, index) => index - 1)).at(-1)
      .depth,
    29_999,
  );
});
