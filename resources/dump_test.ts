import { assert, test } from "@tickbird/testing";
import { dumpResources } from "./mod.ts";

function dump(text: string, raw: boolean = false): Record<string, string> {
  return dumpResources(new TextEncoder().encode(text), "FooP.properties", {
    raw,
  });
}

test("a dump resolves the macros in keys and values", () => {
  assert.deepEqual(dump("P=a.b\n${P}.icon=${P}.Clock"), {
    P: "a.b",
    "a.b.icon": "a.b.Clock",
  });
});

test("a raw dump decodes escapes but leaves macros, even faulty ones", () => {
  assert.deepEqual(dump("${P}.x=\\u00f1${Q}\nA=${A}", true), {
    "${P}.x": "ñ${Q}",
    A: "${A}",
  });
});

test("a dump fails for a macro that the file does not define", () => {
  assert.throws(() => dump("\nx=${Y}"), {
    file: "FooP.properties",
    line: 2,
    key: "x",
  });
});

test("__proto__ is dumped like any key", () => {
  for (const raw of [true, false]) {
    assert.equal(JSON.stringify(dump("__proto__=1", raw)), '{"__proto__":"1"}');
  }
});
