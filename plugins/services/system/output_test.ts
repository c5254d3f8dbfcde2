import { assert, fc, test } from "@tickbird/testing";
import { namesIn, parseShow, timeIn, timeOf } from "./output.ts";

test("properties come back as they were shown", async () => {
  const value = fc.string({
    unit: fc.constantFrom(...'a =\\"é<'),
    minLength: 1,
  });
  const unit = fc.record({ Id: value, Description: value });
  await fc.assert(fc.property(fc.array(unit), (units) => {
    const text = units.map(({ Id, Description }) =>
      `Id=${Id}\nEmpty=\nDescription=${Description}\n`
    ).join("\n");
    assert.deepEqual(parseShow(text), units.map((unit) => ({ ...unit })));
  }));
  assert.deepEqual(parseShow("Listen=a\nListen=b\n"), [{ Listen: "a\nb" }]);
});

test("a quoted name in a list keeps one backslash", () => {
  assert.deepEqual(namesIn(String.raw`b.target "a\\x2db.service"`), [
    String.raw`a\x2db.service`,
    "b.target",
  ]);
});

test("a time that never was is absent", () => {
  assert.equal(timeIn("Sat 2026-01-31 09:30:00 UTC"), "2026-01-31T09:30:00Z");
  for (const text of [undefined, "n/a"]) assert.equal(timeIn(text), undefined);
  for (const time of [0, null, 2 ** 64]) assert.equal(timeOf(time), undefined);
});
