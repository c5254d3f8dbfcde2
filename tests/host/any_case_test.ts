// The protocol's names in any case, and its words for an argument that is missing.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";

const practice = shared(() => startPractice());

test("classes and actions are found in any case", async () => {
  const { admin, socket, rest } = await practice();
  const users = await admin.users("usershow");
  assert.deepEqual(
    await admin.call("SysAdm/Users", { action: "UserShow" }),
    users,
  );
  await admin.users("GROUPADD", { name: "Loud" });
  const body = { action: "Get", category: "GroupCategory", selector: "Loud" };
  const { args } = await rest("sysadm/ITEMS", { auth: admin.token, body });
  assert.equal(args.selector, "Loud");

  // A request right behind a sign-in waits for it, however that is spelt.
  const other = await socket();
  other.send("RPC/Auth_Token", { token: admin.token });
  assert.equal((await other.call("rpc/Query", ""))["sysadm/items"], "read");
});

test("a missing argument is named, on every route", async () => {
  const { admin, rest, url } = await practice();
  const cases = [
    ["sysadm/users", "", "action"],
    ["sysadm/users", { action: "groupdelete" }, "name"],
    ["sysadm/systemmanager", { action: "killproc", signal: 9 }, "pid"],
    ["sysadm/items", { action: "list" }, "category"],
    ["sysadm/views", { action: "get", view: "tree" }, "name"],
    ["rpc/auth_token", "", "token"],
  ];
  for (const [className, body, field] of cases) {
    const expected = {
      code: 400,
      field,
      reason: new RegExp(`: ${field} is required$`),
    };
    await assert.rejects(admin.call(className, body), expected);
    const { args } = await rest(className, { auth: admin.token, body });
    assert.match(args.reason, expected.reason);
  }
  const response = await fetch(`${url}session`, {
    method: "POST",
    headers: { origin: new URL(url).origin },
    body: "{}",
  });
  assert.equal(
    (await response.json()).args.reason,
    "The sign-in: username is required",
  );
});
