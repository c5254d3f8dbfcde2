import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import { clashOf } from "./discover.ts";

test("two plugins serve one class only if both share it, with different actions", () => {
  const serving = (name, action, sharedClasses) => ({
    source: name,
    manifest: Manifest.parse({
      name,
      version: "1",
      api: 1,
      sharedClasses,
      classes: { "x/y": { [action]: { reads: true } } },
    }),
  });
  const clashes = (action, first, second) =>
    !!clashOf(serving("a.second", action, second), [
      serving("a.first", "one", first),
    ]);
  assert.deepEqual(
    [
      clashes("two", ["x/y"], ["x/y"]),
      clashes("one", ["x/y"], ["x/y"]),
      clashes("two", [], ["x/y"]),
      clashes("two", ["x/y"], []),
    ],
    [false, true, true, true],
  );
});
