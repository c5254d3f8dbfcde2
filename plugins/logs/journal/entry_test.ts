import { assert, fc, test } from "@tickbird/testing";
import { entryItem } from "./entry.ts";
import { patternFor } from "./selection.ts";

const attrsOf = (fields) =>
  entryItem(
    JSON.stringify({ __CURSOR: "i=1", __REALTIME_TIMESTAMP: "0", ...fields }),
    "row",
  ).attrs;
const bytes = (text) => [...new TextEncoder().encode(text)];

test("any bytes become text without control characters", async () => {
  await fc.assert(fc.property(fc.uint8Array(), (data) => {
    const { message } = attrsOf({ MESSAGE: [...data] });
    assert.ok(message.isWellFormed());
    assert.doesNotMatch(message, /[^\P{Cc}\n\t]/u);
  }));
});

test("what was meant for a terminal goes, and the words stay", () => {
  const link = "\x1b]8;;file:///a\x07\x1b[32mok\x1b(B\x1b[m\x1b]8;;\x1b\\\r\n";
  assert.equal(attrsOf({ MESSAGE: bytes(link) }).message, "ok");
  assert.equal(attrsOf({ MESSAGE: ["a", bytes("é")] }).message, "a\né");
  assert.equal(attrsOf({}).message, undefined);
  assert.equal(attrsOf({ MESSAGE: null }).tooLong, true);
});

test("only root can say which unit an entry is about", () => {
  const fields = { UNIT: "ssh.service", _SYSTEMD_UNIT: "own.service" };
  assert.equal(attrsOf({ ...fields, _UID: "0" }).unit, "ssh.service");
  assert.equal(attrsOf({ ...fields, _UID: "1000" }).unit, "own.service");
});

test("a search matches just the messages that hold all its words", async () => {
  const text = fc.string({
    unit: fc.constantFrom(..."aé.*([\\|^ \n"),
    maxLength: 6,
  });
  await fc.assert(
    fc.property(text, text, (search, message) => {
      assert.equal(
        new RegExp(patternFor(search) ?? "").test(message),
        search.split(/\s+/).every((word) => message.includes(word)),
      );
    }),
    { numRuns: 2000 },
  );
});
