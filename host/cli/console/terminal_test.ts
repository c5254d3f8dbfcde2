import { assert, fc, test } from "@tickbird/testing";
import { displayWidth } from "./display_width.ts";
import { columns, plain } from "./terminal.ts";

const WIDTHS = {
  "Ann": 3,
  "Jörg": 4,
  "Jo\u0308rg": 4,
  "Иван": 4,
  "李雷": 4,
  "ｶﾞＡ": 4,
  "한글": 4,
  ["한글".normalize("NFD")]: 4,
  "น้ำ": 2,
  "𠮷": 2,
  "𝐀": 1,
  "a\u200Bb": 2,
  "©": 1,
  "✅": 2,
  "❤\uFE0F": 2,
  "1\uFE0F\u20E3": 2,
  "👍🏽": 2,
  "👩\u200D🔬": 2,
  "🇪🇸": 2,
};

test("text is measured in a terminal's cells", () => {
  for (const [text, width] of Object.entries(WIDTHS)) {
    assert.equal(displayWidth(text), width, text);
  }
});

test("a column starts in the same cell of every line, whatever stands before it", async () => {
  const words = fc.array(fc.constantFrom(...Object.keys(WIDTHS)));
  await fc.assert(fc.property(fc.array(words, { minLength: 1 }), (rows) => {
    const lines = columns(rows.map((row) => [row.join("_"), "|"])).split("\n");
    const starts = rows.map((row, at) =>
      row.reduce((sum, word) => sum + WIDTHS[word], 0) +
      lines[at].match(/[_ ]/g).length
    );
    assert.equal(new Set(starts).size, 1);
  }));
});

test("a cell cannot break its line, or turn the cells after it round", () => {
  assert.equal(plain("a\x1b\n\u2028\u202Eb"), "a    b");
});
