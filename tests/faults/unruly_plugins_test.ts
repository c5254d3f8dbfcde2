// A plugin that misbehaves is killed, shown as failing and started again, while others keep answering.
import { assert, shared, test, until } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { attempt, obedientPlugin, standing } from "../support/third_party.ts";

const write = (line) =>
  `Deno.stdout.writeSync(new TextEncoder().encode(${line}));`;
const forever = (step) =>
  `for (;;) { ${step} await new Promise((resolve) => setTimeout(resolve)); }`;
const HANG = "await new Promise(() => {});";

const MISDEEDS = {
  loop: ["loops", "for (;;);", /stopped answering|busy/],
  blocked: [
    "blocks",
    "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);",
    /stopped answering/,
  ],
  worker: [
    "loops in a Worker",
    `new Worker("data:text/javascript,for(;;);", { type: "module" }); ${HANG}`,
    /busy/,
  ],
  heap: [
    "fills its heap",
    "const all = []; for (;;) all.push(new Array(1e6).fill(0.5));",
    /killed by|exited|stopped answering/,
  ],
  buffers: [
    "hoards memory off the heap",
    `globalThis.all = []; try { for (;;) all.push(new Uint8Array(2 ** 26).fill(1)); } catch {} ${HANG}`,
    /memory/,
  ],
  messages: [
    "floods messages",
    forever(
      `for (let i = 0; i < 500; i++) ${
        write(`'{"call":"unwatch","params":{"id":1}}\\n'.repeat(10)`)
      }`,
    ),
    /messages/,
  ],
  output: [
    "floods its log",
    forever(`console.log("noise\\n".repeat(1000));`),
    /lines of output/,
  ],
  endless: [
    "writes a line without end",
    forever(write(`"x".repeat(2 ** 20)`)),
    /bytes/,
  ],
  garbage: [
    "sends what is not JSON",
    `${write(`"nonsense\\n"`)} ${HANG}`,
    /JSON|message/,
  ],
  forged: [
    "sends a call that is not its to make",
    `${write(`'{"call":"run","params":{}}\\n'`)} ${HANG}`,
    /run/,
  ],
  exit: ["exits", "Deno.exit(3);", /exited with 3/],
};

const practice = shared(() =>
  startPractice({
    plugins: ["bystander", ...Object.keys(MISDEEDS)].map((short) =>
      obedientPlugin(short)
    ),
  })
);

for (const [short, [title, code, reason]] of Object.entries(MISDEEDS)) {
  test(`a plugin that ${title} is stopped and started again`, async () => {
    const { admin } = await practice();
    const pidOf = async (name) =>
      (await attempt(admin, name, "return Deno.pid")).value;
    const [before, bystander] = [await pidOf(short), await pidOf("bystander")];
    let outcome;
    attempt(admin, short, code).then(
      (reply) => outcome = reply,
      (error) => outcome = error,
    );
    while (!outcome) {
      assert.equal(await pidOf("bystander"), bystander);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    assert.equal(outcome.code, 503, JSON.stringify(outcome));
    assert.match(outcome.reason, reason);
    assert.match(
      (await standing(
        admin,
        `test.${short}`,
        ({ status }) => status === "failing",
      )).failure,
      reason,
    );
    assert.notEqual(await until(() => pidOf(short)), before);
    assert.throws(() => Deno.statSync(`/proc/${before}`), Deno.errors.NotFound);
  });
}
