import { assert, fc, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { clashOf, decodeJsonFile } from "./discover.ts";
import { Buffer } from "node:buffer";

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

test("a manifest reads the same in UTF-8, UTF-16 and Latin-1, with or without a mark", async () => {
  const unit = fc.constantFrom("a", " ", "é", "ñ", "\n");
  await fc.assert(fc.property(fc.string({ unit }), (description) => {
    const text = JSON.stringify({ description });
    const saved = ["", "\ufeff"].flatMap((mark) => [
      Buffer.from(mark + text),
      Buffer.from(mark + text, "utf16le"),
      Buffer.from(mark + text, "utf16le").swap16(),
    ]);
    for (const bytes of [...saved, Buffer.from(text, "latin1")]) {
      assert.equal(decodeJsonFile(bytes), text);
    }
  }));
});
