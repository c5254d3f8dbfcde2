import { mock } from "node:test";
import { assert, test, until } from "@tickbird/testing";
import { LEAN_RUNTIME } from "./lean_runtime.ts";
import { statusOf } from "../os/process_status.ts";
import { Trimmer } from "./trimmer.ts";

const LITTER = `
let litter = Array.from({ length: +Deno.args[0] }, (_, n) => ({ n }));
litter = undefined;
console.log("done");
await Deno.stdin.read(new Uint8Array(1));`;

async function littered(env, count) {
  const child = new Deno.Command(Deno.execPath(), {
    // Left to itself, V8 would collect the litter some seconds later.
    args: [
      "eval",
      "--no-config",
      "--v8-flags=--no-memory-reducer",
      LITTER,
      `${count}`,
    ],
    clearEnv: true,
    env,
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const lines = child.stdout.getReader();
  await lines.read();
  const trimmer = new Trimmer(child.pid);
  return {
    trimmer,
    megabytes: () => statusOf(child.pid).ownMb,
    async end() {
      trimmer[Symbol.dispose]();
      await Promise.all([child.stdin.close(), lines.cancel()]);
      return (await child.status).success;
    },
  };
}

test("a process at rest gives its garbage back, and one that cannot is not signalled", async () => {
  // The smaller process has its turn first.
  const plain = await littered({}, 10);
  const lean = await littered(LEAN_RUNTIME, 1e6);
  const before = lean.megabytes();
  plain.trimmer.worked();
  lean.trimmer.worked();
  await until(() => lean.megabytes() < before / 2);
  assert.deepEqual([await plain.end(), await lean.end()], [true, true]);
});

test("a process that works every second is seldom trimmed, until it rests", async () => {
  const lean = await littered(LEAN_RUNTIME, 10);
  // `mock.method` cannot replace what Deno defines with a getter.
  const real = Object.getOwnPropertyDescriptors(Deno);
  const kill = mock.fn();
  Object.defineProperties(Deno, {
    kill: { value: kill },
    unrefTimer: { value() {} },
  });
  mock.method(performance, "now", () => Date.now());
  mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const pass = (seconds) => {
    for (let n = 0; n < seconds * 20; n++) mock.timers.tick(50);
  };
  try {
    for (let second = 0; second < 600; second++) {
      lean.trimmer.worked();
      pass(1);
    }
    const whileWorking = kill.mock.callCount();
    pass(10);
    assert.deepEqual([whileWorking, kill.mock.callCount()], [5, 6]);
  } finally {
    mock.timers.reset();
    mock.restoreAll();
    Object.defineProperties(Deno, {
      kill: real.kill,
      unrefTimer: real.unrefTimer,
    });
    await lean.end();
  }
});
