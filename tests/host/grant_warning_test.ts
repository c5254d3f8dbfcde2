// The Grant Task says when a grant amounts to root, and only then.
import { assert, shared, test } from "@tickbird/testing";
import { EXAMPLE, startPractice } from "../support/server.ts";

const TASK = "GrantPrivilegeTask";
const START = { privilege: "tickbird.services.start", grantee: "daemon" };
const practice = shared(() => startPractice({ plugins: [EXAMPLE] }));

async function warningFor(data) {
  const { admin } = await practice();
  return (await admin.tasks("preview", { task: TASK, data })).warning ?? "";
}

test("of the bundled privileges, those that start any unit amount to root", async () => {
  const { admin } = await practice();
  const { form: [{ choices }] } = await admin.form(TASK);
  const warned = [];
  for (const { value: privilege } of choices) {
    const warning = await warningFor({ ...START, privilege });
    if (/amounts to root/.test(warning)) warned.push(privilege);
  }
  assert.deepEqual(
    warned.sort(),
    ["enable", "restart", "start"].map((name) => `tickbird.services.${name}`),
  );
});

test("a limit ends the warning, unless it names the root shell", async () => {
  assert.match(await warningFor(START), /Limit it to named items/);
  assert.doesNotMatch(await warningFor({ ...START, items: ["nginx"] }), /root/);
  assert.match(
    await warningFor({ ...START, items: ["nginx", "debug-shell"] }),
    /amounts to root.*debug-shell.service\. These names/,
  );
});

test("the Form warns as soon as the privilege is chosen, and so does the command line", async () => {
  const { admin, cli } = await practice();
  const { form } = await admin.form(TASK, {
    data: { privilege: START.privilege },
  });
  const { node } = form.find(({ node }) => node?.tone === "danger");
  assert.match(node.text, /amounts to root/);
  const words = Object.entries(START).map((pair) => pair.join("="));
  const { code, stdout, stderr } = await cli([
    "task",
    "run",
    TASK,
    ...words,
    "--preview",
  ]);
  assert.equal(code, 0, stderr);
  assert.match(stdout + stderr, /amounts to root/);
});
