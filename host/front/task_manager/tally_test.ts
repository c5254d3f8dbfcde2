import { mock } from "node:test";
import { assert, test } from "@tickbird/testing";
import { Signal } from "../catalog/signal.ts";
import { GLANCE_MS, Tally } from "./tally.ts";

const [BAD, GOOD] = [{ isBad: true }, { isBad: false }];

function scene() {
  mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const category = {
    overheard: new Signal(),
    glances: 0,
    glance: () => category.glances++,
    /** Someone reads it, and then stops. */
    read(items) {
      Object.defineProperty(category, "current", {
        get: () => items?.values(),
        configurable: true,
      });
      category.overheard.emit();
      items = undefined;
    },
  };
  return {
    category,
    tally: new Tally(category, ({ isBad }) => isBad),
    [Symbol.dispose]: () => mock.timers.reset(),
  };
}

test("a badge outlasts its monitor, and is renewed by a glance only while it is on a screen", () => {
  using held = scene();
  const { category, tally } = held;
  let changes = 0;
  const shown = tally.subscribe(() => changes++);
  mock.timers.tick(GLANCE_MS - 1);
  category.read([BAD, GOOD]);
  category.read([BAD]);
  mock.timers.tick(GLANCE_MS - 1);
  assert.deepEqual([tally.items, changes, category.glances], [[BAD], 1, 0]);
  mock.timers.tick(1);
  assert.equal(category.glances, 1);

  shown[Symbol.dispose]();
  mock.timers.tick(10 * GLANCE_MS);
  assert.equal(category.glances, 1);
  using _ = tally.subscribe(() => {});
  mock.timers.tick(1);
  assert.deepEqual([tally.items, category.glances], [[], 2]);
});
