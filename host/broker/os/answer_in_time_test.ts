import { assert, test, until } from "@tickbird/testing";
import { answerInTime } from "./answer_in_time.ts";

test("a question that hangs is asked once, and only so many may hang", async () => {
  const dead = Promise.withResolvers();
  let asked = 0;
  const ask = (key) => answerInTime(key, () => (asked++, dead.promise));
  const keys = Array.from({ length: 80 }, (_, n) => `path ${n % 8}`);
  assert.deepEqual(
    new Set(await Promise.all(keys.map(ask))),
    new Set([undefined]),
  );
  assert.deepEqual([await ask("another"), asked], [undefined, 8]);
  dead.resolve("back");
  await until(async () => await ask("another") === "back");
});
