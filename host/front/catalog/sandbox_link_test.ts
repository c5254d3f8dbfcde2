import { assert, test } from "@tickbird/testing";
import { SandboxLink } from "./sandbox_link.ts";

/** A clock that moves only when told. `wait` gives how long it was until the next timer. */
function stoppedClock() {
  const real = { setTimeout, clearTimeout, now: Date.now };
  const timers = new Set();
  let now = 0;
  Date.now = () => now;
  globalThis.clearTimeout = (timer) => timers.delete(timer);
  globalThis.setTimeout = (fire, ms) => {
    const timer = { fire, due: now + ms };
    timers.add(timer);
    return timer;
  };
  return {
    pass: (ms) => now += ms,
    wait() {
      const [next] = [...timers].sort((a, b) => a.due - b.due);
      const ms = next.due - now;
      now = next.due;
      timers.delete(next);
      next.fire();
      return ms;
    },
    [Symbol.dispose]() {
      globalThis.setTimeout = real.setTimeout;
      globalThis.clearTimeout = real.clearTimeout;
      Date.now = real.now;
    },
  };
}

test("a plugin that keeps dying waits twice as long each time, up to a minute, until it has lasted one", async () => {
  using clock = stoppedClock();
  const lines = new Map();
  const link = new SandboxLink({
    init: { name: "test.frail" },
    handlers: () => ({}),
    switchboard: { lines, send() {}, broker: { async call() {}, notify() {} } },
  });
  async function backOffAfter(lifeMs) {
    const answer = link.call("ping", {});
    clock.pass(lifeMs);
    lines.values().next().value.exited("it exited with 3");
    await assert.rejects(answer, /exited with 3/);
    // Meanwhile a call is refused with the cause, and starts nothing.
    await assert.rejects(link.call("ping", {}), /exited with 3/);
    assert.equal(lines.size, 0);
    return clock.wait();
  }
  assert.deepEqual(
    await Array.fromAsync(
      [...Array(10).fill(5), 59_000, 61_000, 5],
      backOffAfter,
    ),
    [
      250,
      500,
      1000,
      2000,
      4000,
      8000,
      16_000,
      32_000,
      60_000,
      60_000,
      60_000,
      250,
      500,
    ],
  );
});
