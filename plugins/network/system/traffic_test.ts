import { assert, fc, test } from "@tickbird/testing";
import { advance, SAMPLES } from "./traffic.ts";

test("a steady flow gives its own rate, however unevenly it is sampled", async () => {
  const gaps = fc.array(fc.integer({ min: 0, max: 10_500 }), { size: "large" });
  await fc.assert(fc.property(gaps, (gaps) => {
    let ms = 0;
    let traffic;
    for (const gap of gaps) {
      ms += gap;
      traffic = advance(traffic, { ms, received: 3 * ms, sent: ms });
      assert.deepEqual(traffic.receiving, traffic.sending.map(() => 3000));
      assert.ok(traffic.sending.every((rate) => rate === 1000));
    }
  }));
});

test("the history is bounded, and starts anew after a pause or a reset", () => {
  let traffic;
  for (let n = 0; n < 100; n++) {
    traffic = advance(traffic, { ms: 2000 * n, received: n, sent: n });
  }
  assert.equal(traffic.sending.length, SAMPLES);
  assert.deepEqual(
    advance(traffic, { ms: 200_000, received: 0, sent: 0 }).sending,
    [],
  );
  assert.deepEqual(
    advance(traffic, { ms: 900_000, received: 500, sent: 500 }).sending,
    [],
  );
});
