// What the SDK promises that no bundled plugin's tests would notice.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { attempt, obedientPlugin } from "../support/third_party.ts";

const ASKER = obedientPlugin("asker", {
  permissions: {
    queries: {
      absent: { program: "/usr/bin/absent", underRoot: [] },
      unaimed: { program: "/bin/true" },
    },
    commands: {
      say: {
        program: "/bin/echo",
        args: ["{text}"],
        params: { text: { type: "text", pattern: ".*" } },
        underRoot: [],
      },
    },
  },
  files: {
    "task/CountTaskP.properties": "",
    "WordsP.properties": "word = tick",
  },
  members: `tasks: { CountTask: task({
    data: z.object({}),
    verifiers: { early: (context) => void count(context, "a") },
    ok: (context) => [context.runPriv("say", { text: [count(context, "b"), count(context, "a")].join() })],
  }) },`,
});
ASKER.code = `import { oncePerRequest, ResourceStack } from "@tickbird/sdk";
  const early = new ResourceStack();
  early.pushBundle("test.asker.WordsP");
  let calls = 0;
  const count = oncePerRequest(() => ++calls);
  ${ASKER.code}`;

const practice = shared(() => startPractice({ plugins: [ASKER] }));

test("a look-up is made once in a request for each argument, and anew in the next", async () => {
  const { admin } = await practice();
  const said = async () =>
    (await admin.tasks("preview", { task: "CountTask" })).steps[0].argv[1];
  assert.deepEqual([await said(), await said()], ["2,1", "4,3"]);
});

test("a query that cannot run says what it lacks", async () => {
  const { admin } = await practice();
  const { value } = await attempt(
    admin,
    "asker",
    `return Promise.all(["absent", "unaimed", "unknown"].map((name) =>
      system.query(name).catch((error) => error.lacks ?? error.code)))`,
  );
  assert.deepEqual(value, ["program", "realMachine", "forbidden"]);
});

test("a plugin can make a ResourceStack as it loads, and use the static helpers", async () => {
  const { admin } = await practice();
  const reply = await attempt(
    admin,
    "asker",
    `return [
      early.getString("word"), String(new ResourceStack()), system.resources instanceof ResourceStack,
      ResourceStack.getClassName("a.b.C"), ResourceStack.getPackageName("a.b.C"),
      ResourceStack.mapStringToByte("b", ["a", "b"], [4, 5]), ResourceStack.BUNDLE_SUFFIX,
    ]`,
  );
  assert.deepEqual(reply, {
    value: ["tick", "tickbird.SysadmUtilP", true, "C", "a.b.", 5, "P"],
  });
});
