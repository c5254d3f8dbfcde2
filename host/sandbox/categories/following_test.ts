import { assert, test, until } from "@tickbird/testing";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { startMonitor } from "./monitor.ts";

/** A monitor whose loads are counted, and whose `follow` the test steers. */
function monitored(options) {
  const stop = new AbortController();
  const [loads, followers] = [[], []];
  const monitor = startMonitor({
    ...options,
    load: (_, { isChange }) => (loads.push(isChange), []),
    follow: (_, follower) =>
      new Promise((_, fail) => followers.push({ ...follower, fail })),
  }, { system: {}, signal: stop.signal, onChanges() {}, onFailure() {} });
  return { monitor, loads, followers, [Symbol.dispose]: () => stop.abort() };
}

test("a burst of changes is one load, and a reload is a whole one", async () => {
  using it = monitored({});
  await it.monitor.started;
  for (let n = 0; n < 1000; n++) it.followers[0].changed();
  await until(() => it.loads.length > 1);
  await it.monitor.sync(true);
  assert.deepEqual(it.loads, [false, true, false]);
});

test("polling rests while changes are followed, and resumes when that fails", async () => {
  using it = monitored({ everySeconds: 0.001 });
  using clock = monitored({ everySeconds: 0.001 });
  const ticks = (count) => {
    const end = clock.loads.length + count;
    return until(() => clock.loads.length > end);
  };
  await until(() => it.loads.length > 3);
  for (const index of [0, 1]) {
    const follower = await until(() => it.followers[index]);
    follower.ready();
    await it.monitor.sync(false);
    const count = it.loads.length;
    await ticks(20);
    assert.equal(it.loads.length, count);
    follower.fail(new Problem("unavailable", "The bus has gone"));
    await until(() => it.loads.length > count + 3);
    assert.ok(follower.signal.aborted);
  }
});

test("following ends with its monitor", async () => {
  const it = monitored({});
  await it.monitor.started;
  it[Symbol.dispose]();
  assert.ok(it.followers[0].signal.aborted);
});
