import { assert, fc, test } from "@tickbird/testing";
import { parseUsage, troubleOf } from "./usage.ts";

test("usage is found under any path, and is 100% once only root's reserve is left", async () => {
  const path = fc.string({ unit: fc.constantFrom("1 ", "\n", "/", "é") }).map((
    text,
  ) => `/${text}`);
  await fc.assert(fc.property(fc.uniqueArray(path), (paths) => {
    const usage = parseUsage(
      paths.map((path) => `4096 100 5 0 0 0 ${path}\0`).join(""),
    );
    const full = { size: 409_600, used: 389_120, available: 0, percent: 100 };
    assert.deepEqual([...usage], paths.map((path) => [path, full]));
  }));
});

test("a mount is in trouble when it is silent, or short of space or inodes", () => {
  for (
    const [mount, trouble] of [
      [{ percent: 89 }, undefined],
      [{ percent: 90 }, "nearlyFull"],
      [{ percent: 5, inodes: 100, inodesUsed: 97 }, "full"],
      [{ percent: 100, readOnly: true }, undefined],
      [{ percent: 100, sameAs: "/" }, undefined],
      [{ answering: false, readOnly: true }, "silent"],
    ]
  ) assert.equal(troubleOf({ answering: true, ...mount }), trouble);
});
