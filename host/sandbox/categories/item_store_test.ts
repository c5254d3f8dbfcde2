import { assert, fc, test } from "@tickbird/testing";
import { ItemStore } from "./item_store.ts";
import { listening } from "../reach/listening.ts";
import { decodeLines } from "../../shared/basics/mixed_text.ts";

const item = (selector, n) => ({ selector, attrs: { n } });

function recorder(filter) {
  const calls = [];
  const names = [
    "itemAdded",
    "itemChanged",
    "itemRemoved",
    "attrsChanged",
    "endExists",
    "beginBatch",
    "endBatch",
  ];
  const listener = Object.fromEntries(
    names.map((
      name,
    ) => [
      name,
      (first) => calls.push([name, first?.selector].join(" ").trim()),
    ]),
  );
  return { calls, store: new ItemStore(listening(listener, filter)) };
}

test("a listener hears every existing Item, then endExists, then changes and batches", () => {
  const { calls, store } = recorder();
  store.addItem(item("a", 1));
  store.addItem(item("b", 1));
  assert.deepEqual(calls, []);
  store.endExists();
  store.changeItem(item("a", 1));
  store.changeItem(item("a", 2));
  store.batch(() => {
    store.removeItem("b");
    store.addItem(item("c", 1));
    store.addItem(item("brief", 1));
    store.removeItem("brief");
    store.setAttrs({ total: 2 });
  });
  assert.deepEqual(calls, [
    ...["itemAdded a", "itemAdded b", "endExists", "itemChanged a"],
    ...[
      "beginBatch",
      "attrsChanged",
      "itemRemoved b",
      "itemAdded c",
      "endBatch",
    ],
  ]);
});

test("an Item that starts or stops passing a filter is added or removed", () => {
  const { calls, store } = recorder(({ attrs }) => attrs.n > 0);
  for (const n of [0, 1, 2, 0]) store.replace([item("a", n)]);
  assert.deepEqual(calls, [
    "endExists",
    "itemAdded a",
    "itemChanged a",
    "itemRemoved a",
  ]);
});

test("duplicate, unknown and malformed Items are errors that change nothing", () => {
  const { calls, store } = recorder();
  store.replace([item("a", 1)]);
  assert.throws(
    () => store.addItem(item("a", 2)),
    /Two Items have the selector a/,
  );
  assert.throws(
    () => store.replace([item("b", 1), item("b", 2)]),
    /Two Items have the selector b/,
  );
  assert.throws(() => store.changeItem(item("z", 1)), { code: "notFound" });
  assert.throws(() => store.removeItem("z"), { code: "notFound" });
  for (const bad of [NaN, null, [1], {}]) {
    assert.throws(() => store.addItem(item("c", bad)), /Attribute n of c/);
  }
  assert.throws(() => store.addItem(item("", 1)), /selector/);
  assert.deepEqual(calls, ["itemAdded a", "endExists"]);
});

test("after any sequence of contents, a listener holds the last one", async () => {
  const content = fc.dictionary(
    fc.constantFrom("a", "b", "c", "__proto__"),
    fc.oneof(fc.nat(2), fc.constant(undefined)),
  );
  await fc.assert(
    fc.property(fc.array(content, { minLength: 1 }), (contents) => {
      const held = new Map();
      const put = ({ selector, attrs }) => held.set(selector, attrs.n);
      const store = new ItemStore(
        listening({
          itemAdded: put,
          itemChanged: put,
          itemRemoved: ({ selector }) => held.delete(selector),
        }),
      );
      for (const next of contents) {
        store.replace(
          Object.entries(next).map(([selector, n]) => item(selector, n)),
        );
      }
      assert.deepEqual(held, new Map(Object.entries(contents.at(-1))));
    }),
  );
});

test("a file that mixes UTF-8 and Latin-1 is read line by line", () => {
  const bytes = Uint8Array.of(
    ...new TextEncoder().encode("Zoë 李\n"),
    0x4a,
    0xf6,
    0x72,
    0x67,
    0x0a,
    0xe9,
  );
  assert.equal(decodeLines(bytes), "Zoë 李\nJörg\né");
});
