// A Task as Rhino's tutorial has it: one of its privileges belongs to a query alone.
import { assert, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder, writePlugin } from "../support/scratch.ts";
import { TICKBIRD } from "../support/server.ts";

const TASK = "com.sgi.psa.task.DefineUserAccountTask";
const PLUGIN = {
  manifest: {
    name: "com.sgi.psa",
    permissions: {
      queries: {
        listUsers: {
          description: "List the accounts",
          program: "/usr/bin/getent",
          args: ["passwd"],
          privilege: "listUsers",
        },
      },
      commands: {
        addUser: {
          program: "/usr/sbin/useradd",
          args: ["--", "{userName}"],
          params: { userName: { type: "user", new: true } },
          allow: "delegates",
        },
      },
    },
  },
  files: {
    "task/DefineUserAccountTaskP.properties": `
      Task.shortName = Define
      Task.privList0 = addUser
      Task.privList1 = listUsers
      Task.publicData0 = userName
      Task.ProductAttributes0 = com.sgi.psa`,
  },
  code: `export default definePlugin({
    products: { "com.sgi.psa": z.object({}) },
    tasks: { DefineUserAccountTask: task({
      data: z.object({ userName: z.string() }),
      verifyPrereqsAfterCheckPrivs: async ({ query }) =>
        (await query("listUsers")).stdout.startsWith("root:") ? undefined : "Nobody is listed",
      ok: ({ data, runPriv }) => [runPriv("addUser", data)],
    }) },
  });`,
};

test("it passes the check, but not without its product", async () => {
  using scratch = scratchFolder();
  const check = (plugin) =>
    run([...TICKBIRD, "plugin", "check", writePlugin(scratch.path, plugin)]);
  assert.match((await check(PLUGIN)).stdout, /^\S+ has no faults.\n$/);
  const { code, stdout } = await check({
    ...PLUGIN,
    code: PLUGIN.code.replace(/products.*/, ""),
  });
  assert.equal(code, 1);
  assert.match(stdout, /TaskP.properties:6: .*lacks the product com.sgi.psa/);
});

test("the query's privilege can be granted, held and revoked", async () => {
  await using machine = await startMachine({ plugins: [PLUGIN] });
  const { grant, root } = machine;
  const dana = await machine.as("dana");
  const define = (userName) => dana.run(TASK, { userName });
  const refusal = { code: 403, reason: /com.sgi.psa.listUsers/ };
  await grant("dana", "com.sgi.psa.addUser");
  await assert.rejects(define("kim"), refusal);
  await assert.rejects(
    grant("dana", "com.sgi.psa.listUsers", { items: ["kim"] }),
    { reason: /cannot be limited/ },
  );

  const granted = await grant("dana", "com.sgi.psa.listUsers");
  await define("kim");
  assert.equal((await machine.entry("passwd", "kim"))[0], "kim");
  const { description } = await root.attrs(
    "GrantCategory",
    "user:dana:com.sgi.psa.listUsers",
  );
  assert.equal(description, "List the accounts");
  await root.undo(granted);
  await assert.rejects(define("lee"), refusal);
}, needs("root"));
