import { assert, fc, test } from "@tickbird/testing";
import { parseUsage } from "./usage.ts";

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
