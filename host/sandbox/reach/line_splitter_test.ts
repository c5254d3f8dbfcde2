import { assert, fc, test } from "@tickbird/testing";
import { LineSplitter } from "./line_splitter.ts";

test("lines do not depend on where the pieces were cut", async () => {
  const piece = fc.string({ unit: fc.constantFrom("a", "é", "\r", "\n") });
  await fc.assert(fc.property(fc.array(piece), (pieces) => {
    const splitter = new LineSplitter(4);
    const lines = pieces.flatMap((text) => splitter.add(text));
    const whole = pieces.join("").match(/[^\n]*\n|[^\n]+/g) ?? [];
    assert.deepEqual(
      [...lines, ...splitter.rest()],
      whole.map((line) => line.replace("\n", "").slice(0, 4)),
    );
  }));
});
