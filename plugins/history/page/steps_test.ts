import { assert, fc, test } from "@tickbird/testing";
import { stepsOf } from "./steps.ts";

const MINUTE = 60_000;
const reading = fc.tuple(
  fc.nat(60),
  fc.integer({ min: 1, max: 9 }),
  fc.nat(100),
)
  .map(([start, length, busy]) => (
    { from: start * MINUTE, to: (start + length) * MINUTE, busy }
  ));

test("steps rise, and each value was recorded for all of its step", async () => {
  await fc.assert(fc.property(fc.array(reading), (all) => {
    const { times, readings } = stepsOf(all, { from: 0, to: 70 * MINUTE });
    assert.equal(readings.length, Math.max(times.length - 1, 0));
    for (const [at, step] of readings.entries()) {
      assert.ok(times[at] < times[at + 1]);
      assert.ok(
        !step ||
          all.some(({ from, to, busy }) =>
            busy === step.busy && from <= times[at] && to >= times[at + 1]
          ),
      );
    }
    for (const { to } of all) assert.ok(times.includes(to));
  }));
});

test("a month of minutes is averaged to fit, and keeps its outage", () => {
  const month = 30 * 1440;
  const isOff = (minute) => minute >= 1000 && minute < 1100;
  const all = Array.from({ length: month }, (_, at) => at)
    .filter((minute) => !isOff(minute))
    .map((at) => ({
      from: at * MINUTE,
      to: (at + 1) * MINUTE,
      busy: at % 2 * 100,
    }));
  const { times, readings } = stepsOf(all, { from: 0, to: month * MINUTE });
  assert.ok(readings.length > 2000 && readings.length <= 6000);
  const gaps = readings.flatMap((step, at) =>
    step ? [] : times.slice(at, at + 2)
  );
  assert.deepEqual(gaps, [1000 * MINUTE, 1100 * MINUTE]);
  assert.ok(
    readings.slice(200, -1).every(({ busy }) => Math.abs(busy - 50) < 4),
  );
});
