// Every resource key of the TreeView, and the three kinds of Association.
import { assert, shared, test, until } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { dataPlugin, fileOf } from "../support/views.ts";

const DATA = {
  ClusterCategory: {
    c1: { zone: "east", state: "DOWN", limit: 2 },
    c2: { zone: "west", limit: 0 },
  },
  GroupsCategory: {
    g1: { cluster: "c1", label: "First", N: 2, R0: "r1", R1: "r3" },
    g2: { cluster: "c2", N: 0 },
  },
  PartCategory: {
    r1: { kind: "disk", rank: 1, state: "UP" },
    r2: { kind: "ip", rank: 2 },
    r3: { kind: "<b>{0}", rank: 3, state: "ERROR" },
  },
  PolicyCategory: { p1: { zone: "east" }, p2: { zone: "west" } },
};

const startTrees = () =>
  startPractice(dataPlugin({
    categories: DATA,
    more: {
      ClusterCategory:
        `associations: { GroupsCategory: { childNames: "cluster" }, PartCategory: { test: (c, r) => r.attrs.rank <= c.attrs.limit } }`,
      GroupsCategory:
        `associations: { "test.data.category.PartCategory": { parentLists: { count: "N", prefix: "R" } } }`,
    },
    code:
      "export const Highest = { compare: (a, b) => b.attrs.rank - a.attrs.rank };",
    files: {
      "tree/MyTreeP.properties": `
        P = test.data.category
        MyTree.title = Mine
        MyTree.tree0 = groups
        MyTree.tree1 = parts
        MyTree.tree2 = policies
        MyTree.tree3 = everyPolicy
        MyTree.tree4 = broken
        MyTree.tree5 = stray
        MyTree.groups.label = By group
        ${
        ["groups", "parts", "policies", "everyPolicy", "broken"].map((tree) =>
          `MyTree.${tree}.level0 = \${P}.ClusterCategory`
        ).join("\n")
      }
        MyTree.groups.level1 = \${P}.GroupsCategory
        MyTree.groups.level2 = \${P}.PartCategory
        MyTree.parts.level1 = PartCategory
        MyTree.policies.level1 = PolicyCategory
        MyTree.policies.level1.useAssoc = false
        MyTree.policies.level1.rootFilterAttr = zone
        MyTree.everyPolicy.level1 = PolicyCategory
        MyTree.everyPolicy.level1.useAssoc = false
        MyTree.broken.level1 = PolicyCategory
        MyTree.stray.level0 = PolicyCategory
        MyTree.\${P}.GroupsCategory.displayAttr = label
        MyTree.\${P}.PartCategory.displayAttr = {0}: {1}
        MyTree.\${P}.PartCategory.displayAttrArg0 = kind
        MyTree.\${P}.PartCategory.displayAttrArg1 = rank
        MyTree.\${P}.PartCategory.stateAttr = state
        MyTree.\${P}.PartCategory.ERROR.blink = true
        MyTree.\${P}.PartCategory.UP.blink = false
        MyTree.\${P}.PartCategory.itemCompare = test.data.Highest`,
      "tree/UnsortedP.properties": `
        Unsorted.tree0 = flat
        Unsorted.tree1 = nested
        Unsorted.flat.level0 = PartCategory
        Unsorted.nested.level0 = PartCategory
        Unsorted.nested.parentAttr = kind
        Unsorted.PartCategory.itemComparator = test.data.Absent`,
      "tree/StyledP.properties": `
        Styled.tree0 = only
        Styled.only.level0 = PartCategory
        Styled.PartCategory.itemComparator = test.data.Highest
        Styled.background = #99cccc
        Styled.width = 150
        Styled.height = 300
        Styled.toolTipText = A tip
        Styled.textColor = #0033cc
        Styled.selectColor = #ffff66
        Styled.rootFont = SansSerif-bold-12
        Styled.childFont = Odd";Font-italic-9
        Styled.cellBorderWidth = 3
        Styled.cellBorderHeight = 6
        Styled.iconWidth = 18
        Styled.iconHeight = 24
        Styled.iconBlinkOnTime = 900
        Styled.iconBlinkOffTime = 300
        Styled.openedIcon = tickbird.icon.minus
        Styled.closedIcon = tickbird.icon.plus`,
    },
  }));
const practice = shared(startTrees);

const open = (...paths) => paths.map((path) => JSON.stringify(path.split("/")));
const outline = ({ rows }) =>
  rows.map(({ level, name, blinks }) => `${level}${name}${blinks ? "*" : ""}`)
    .join(" ");
const tree = async (params) =>
  (await practice()).admin.view("tree", { name: "MyTree", ...params });

test("levels, displayAttr, comparators and blinking", async () => {
  assert.equal(outline(await tree()), "1c1 1c2");
  const model = await tree({ toggled: open("c1", "c1/g1", "c2") });
  assert.equal(outline(model), "1c1 2First 3<b>{0}: 3* 3disk: 1 1c2 2g2");
  const { expanded, parent, position, siblings, blinks } = model.rows[2];
  assert.deepEqual([
    expanded,
    parent,
    position,
    siblings,
    blinks,
    model.rows[5].expanded,
  ], [undefined, 1, 1, 2, "ERROR", false]);
  assert.equal(
    outline(await tree({ toggled: open("c1", "c1/g1"), offset: 1, limit: 1 })),
    "2First",
  );
});

test("trees are switched by name or number, and can start from one root", async () => {
  const model = await tree({ tree: "1", root: "c1" });
  assert.deepEqual([model.title, model.tree, model.trees[0], outline(model)], [
    "Mine",
    "parts",
    { name: "groups", label: "By group" },
    "1c1 2ip: 2 2disk: 1",
  ]);
  assert.equal(
    outline(await tree({ tree: "policies", toggled: open("c1", "c2") })),
    "1c1 2p1 1c2 2p2",
  );
  assert.equal(
    outline(await tree({ tree: "everyPolicy", root: "c2" })),
    "1c2 2p1 2p2",
  );
});

test("a level without an Association, or a tree with another root, says so", async () => {
  assert.match(
    (await tree({ tree: "broken", root: "c1" })).rows[0].fault,
    /no Association with test.data.category.PolicyCategory/,
  );
  await assert.rejects(tree({ tree: "stray" }), {
    reason: /MyTree.stray.level0: every tree must start with/,
  });
  await assert.rejects(tree({ tree: "none" }), { code: 404 });
});

test("a comparison that fails costs either kind of tree only its order", async () => {
  for (const kind of ["flat", "nested"]) {
    const model = await tree({ name: "Unsorted", tree: kind });
    assert.equal(outline(model), "1r1 1r2 1r3");
    assert.match(model.rows[0].fault, /lacks the export Absent/);
  }
});

test("the appearance keys are honoured, and unset ones are left to the theme", async () => {
  const styled = await tree({ name: "Styled" });
  assert.deepEqual(styled.look, {
    ...{
      "--tree-background": "#99cccc",
      "--tree-text": "#0033cc",
      "--tree-select": "#ffff66",
      "--tree-width": "200px",
      "--tree-height": "400px",
    },
    ...{
      "--tree-root-font": "bold 12pt system-ui, sans-serif",
      "--tree-child-font": 'italic 9pt "OddFont", sans-serif',
    },
    ...{
      "--tree-cell-border": "4px",
      "--tree-icon-width": "24px",
      "--tree-icon-height": "32px",
    },
  });
  assert.deepEqual([
    styled.rowHeight,
    styled.toolTip,
    styled.blink,
    outline(styled),
  ], [48, "A tip", { onMs: 900, offMs: 300 }, "1r3 1r2 1r1"]);
  const plain = await tree();
  assert.deepEqual([plain.look, plain.blink], [{}, { onMs: 750, offMs: 750 }]);
  assert.deepEqual(
    [styled, plain].flatMap((model) =>
      [model.openedIcon, model.closedIcon].map(fileOf)
    ),
    ["minus.svg", "plus.svg", "chevron-down.svg", "chevron-right.svg"],
  );
});

test("a level is not read until a node above it is opened", async () => {
  await using server = await startTrees();
  server.write("/data/GroupsCategory.json", "not JSON");
  const rowsWith = async (toggled) =>
    (await server.admin.view("tree", { name: "MyTree", toggled })).rows;
  assert.equal((await rowsWith([]))[0].fault, undefined);
  assert.match((await rowsWith(open("c1")))[0].fault, /JSON/);
});

const KINDS = {
  "a child that names its parent": ["ClusterCategory", "GroupsCategory", {
    cluster: "new",
  }, {}],
  "a parent that lists its children": ["GroupsCategory", "PartCategory", {}, {
    N: 2,
    R0: "gone",
    R1: "child",
  }],
  "a computed test": ["ClusterCategory", "PartCategory", { rank: -1 }, {
    limit: -1,
  }],
};
for (
  const [kind, [parents, category, childAttrs, parentAttrs]] of Object.entries(
    KINDS,
  )
) {
  test(`an Association by ${kind} waits for its parent, follows both sides, and empties`, async () => {
    await using server = await startTrees();
    const { admin } = server;
    const put = (name, more) =>
      server.write(
        `/data/${name}.json`,
        JSON.stringify({ ...DATA[name], ...more }),
      );
    const hears = (news) =>
      until(() =>
        JSON.stringify(admin.events.at(-1)?.args) ===
          JSON.stringify({ id: "w", put: [], remove: [], ...news })
      );
    put(category, { child: childAttrs });
    await admin.call("sysadm/items", {
      action: "watch",
      id: "w",
      category,
      parent: { category: parents, selector: "new" },
    });
    await hears({});
    put(parents, { new: parentAttrs });
    await hears({ put: [{ selector: "child", attrs: childAttrs }] });
    put(category, { child: { ...childAttrs, more: true } });
    await hears({
      put: [{ selector: "child", attrs: { ...childAttrs, more: true } }],
    });
    put(parents, {});
    await hears({ remove: ["child"] });
  });
}
