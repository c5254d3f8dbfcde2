import { assert, fc, test } from "@tickbird/testing";
import { bootsOf } from "./boots.ts";

const MINUTE = 60_000;

test("each boot is found once, and a restart of the service is none", async () => {
  const life = fc.record({
    records: fc.integer({ min: 1, max: 4 }),
    restartsService: fc.boolean(),
    // The machine came up before this, and went down again before its first record.
    failedOnce: fc.boolean(),
  });
  await fc.assert(fc.property(fc.array(life), (lives) => {
    const [stamps, expected] = [[], []];
    let time = 0;
    for (const { records, restartsService, failedOnce } of lives) {
      if (failedOnce && expected.length > 0) {
        expected.push(time += MINUTE);
        stamps.push({ time });
      }
      const booted = time += MINUTE;
      expected.push(booted);
      stamps.push({ time: time += 9000 });
      for (let count = 0; count < records; count++) {
        // The clock is corrected by a little between records.
        stamps.push({
          time: time += 10 * MINUTE,
          booted: booted + 700 * count,
        });
      }
      if (restartsService) {
        stamps.push({ time: time += MINUTE }, { time: time += MINUTE, booted });
      }
    }
    assert.deepEqual(bootsOf(stamps.reverse()), expected);
  }));
});
