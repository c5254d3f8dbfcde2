import { assert, fc, test } from "@tickbird/testing";
import { decodeLines, encodeLike } from "./mixed_text.ts";

const bytes = fc.array(
  fc.constantFrom([0x0a], [0x0d], [0x61], [0xe9], [0xc3, 0xa9], [
    0xef,
    0xbb,
    0xbf,
  ], [0x81]),
)
  .map((pieces) => new Uint8Array(pieces.flat()));

test("text that is read and written back keeps every byte, and a line added to it is UTF-8", async () => {
  await fc.assert(fc.property(bytes, (original) => {
    const text = decodeLines(original);
    assert.deepEqual(encodeLike(text, original), original);
    assert.deepEqual([...encodeLike(`${text}\nñ`, original)], [
      ...original,
      0x0a,
      0xc3,
      0xb1,
    ]);
  }));
});
