import { assert, fc, test } from "@tickbird/testing";
import { expiryOf, splitExpiry } from "./expiry.ts";

const NOW = Date.parse("2030-01-01T00:00:00Z");

test("a span counts from now, and a time with an offset is exact", () => {
  const cases = {
    "45s": "2030-01-01T00:00:45.000Z",
    "30min": "2030-01-01T00:30:00.000Z",
    "8H": "2030-01-01T08:00:00.000Z",
    "90 days": "2030-04-01T00:00:00.000Z",
    "1 week": "2030-01-08T00:00:00.000Z",
    "2031-05-17 18:00+02:00": "2031-05-17T16:00:00.000Z",
    "Never": undefined,
  };
  for (const [text, moment] of Object.entries(cases)) {
    assert.equal(expiryOf(text, NOW), moment, text);
  }
});

test("a day or a time without an offset is the machine's own", () => {
  assert.equal(expiryOf("2031-05-17"), new Date(2031, 4, 17).toISOString());
  assert.equal(
    expiryOf("2031-05-17 18:30"),
    new Date(2031, 4, 17, 18, 30).toISOString(),
  );
});

test("what names no moment is refused, and never taken for no expiry", () => {
  const unclear = ["", "8", "6m", "5ms", "1 constructor", "tomorrow"];
  const impossible = ["2031-02-30", "2031-05-17 25:00", "999999999w"];
  for (const text of [...unclear, ...impossible]) {
    assert.throws(() => expiryOf(text), { code: "invalid" }, text);
  }
});

test("a stored moment reads as itself at any later time, as an undo needs", async () => {
  const moments = fc.integer({ min: 0, max: Date.parse("9999-01-01") });
  await fc.assert(fc.property(moments, moments, (moment, now) => {
    const stored = new Date(moment).toISOString();
    assert.equal(expiryOf(stored, now), stored);
  }));
});

test("only a leading option is an expiry", () => {
  assert.deepEqual(splitExpiry(["--expires", "8h", "ada"]), {
    when: "8h",
    rest: ["ada"],
  });
  assert.deepEqual(splitExpiry(["ada", "--expires"]), {
    rest: ["ada", "--expires"],
  });
});
