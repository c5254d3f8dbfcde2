// What the API and the command line make of a request that is not quite right.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";

const practice = shared(() => startPractice());

test("a requestId is for one request: other data, secrets or operands get 409", async () => {
  const { admin } = await practice();
  const define = (data) =>
    admin.tasks("run", {
      task: "DefineUserAccountTask",
      data,
      requestId: "one",
    });
  const { run } = await define({ userName: "once", password: "First" });
  assert.equal(
    (await define({ password: "First", userName: "once" })).run,
    run,
  );
  const reused = { code: 409, field: "requestId" };
  await assert.rejects(
    define({ userName: "twice", password: "First" }),
    reused,
  );
  await assert.rejects(
    define({ userName: "once", password: "Second" }),
    reused,
  );
  const lock = (name) =>
    admin.tasks("run", {
      task: "LockUserAccountTask",
      operands: [name],
      requestId: "two",
    });
  await lock("once");
  await assert.rejects(lock("badger"), reused);
  await assert.rejects(admin.tasks("undo", { run, requestId: "two" }), reused);
});

test("a request with a requestId may hold a 64-bit integer", async () => {
  const { admin } = await practice();
  const { args } = await admin.raw(
    `{"id": "big", "namespace": "sysadm", "name": "tasks", "args": {"action": "run",
      "task": "DefineGroupTask", "data": {"name": "big", "gid": ${
      2n ** 62n
    }}, "requestId": "big"}}`,
    "big",
  );
  assert.deepEqual([args.code, args.field], [400, "gid"]);
});

test("a run's record has none of the hashes by which Attributes and data could be guessed", async () => {
  const { admin } = await practice();
  const { run } = await admin.tasks("run", {
    task: "LockUserAccountTask",
    operands: ["yak"],
    requestId: "hashed",
  });
  const view = await admin.view("run", { id: run });
  for (const record of [await admin.tasks("status", { run }), view.run]) {
    assert.equal(record.outcome, "succeeded");
    assert.deepEqual(
      ["mark", "fingerprint", "traces"].filter((key) => key in record),
      [],
    );
  }
  assert.equal(view.canUndo, true);
});

test("a GET of a protocol class is told to use PUT, and pages are still served", async () => {
  const { url } = await practice();
  for (const path of ["sysadm/users", "sysadm/tasks", "rpc/identify"]) {
    const response = await fetch(url + path);
    assert.equal(response.status, 404);
    assert.match((await response.json()).args.reason, /use PUT/);
  }
  assert.match(
    await (await fetch(`${url}table/GroupCategory`)).text(),
    /<html/,
  );
});

test("an unknown subset is refused, naming those that there are", async () => {
  const { admin } = await practice();
  const list = (subset) => admin.selectors("UserAccountCategory", { subset });
  await assert.rejects(list("poeple"), {
    code: 400,
    field: "subset",
    reason: /people, system, \*/,
  });
  assert.ok((await list("people")).length < (await list("*")).length);
});

test("task show tells prefilled fields from required ones", async () => {
  const { cli } = await practice();
  const modify = (await cli(["task", "show", "ModifyUserAccountTask"])).stdout;
  assert.match(modify, /shell +string +prefilled unless set/);
  assert.doesNotMatch(modify, /required/);
  const define = (await cli(["task", "show", "DefineUserAccountTask"])).stdout;
  assert.match(
    define,
    /userName +string +required[^]*groups .* none unless set/,
  );
});

test("--preview prints the result's warning", async () => {
  const { cli } = await practice();
  const { stdout } = await cli([
    "task",
    "run",
    "SetExpiryTask",
    "--item",
    "aardvark",
    "expires=2020-01-01",
    "--preview",
  ]);
  assert.match(
    stdout,
    /^# Warning: The expiry date 2020-01-01 has already come/m,
  );
});

test("Activity names Tasks and undos in the viewer's language", async () => {
  const { admin, starter } = await practice();
  await admin.undo(
    await admin.run("ModifyUserAccountTask", { fullName: "New" }, "aardvark"),
  );
  const titles = async (socket) =>
    (await socket.view("table", {
      category: "ActivityCategory",
      filter: "aardvark",
    })).rows.map(({ cells }) => cells[0].children[0]).toSorted();
  assert.deepEqual(await titles(admin), [
    "Modify User Account",
    "Undo: Modify User Account",
  ]);
  assert.deepEqual(
    await titles(await starter({ headers: { "accept-language": "es-MX" } })),
    ["Deshacer: Modificar cuenta de usuario", "Modificar cuenta de usuario"],
  );
});
