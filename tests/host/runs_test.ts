// Preview, rollback, cancelling, undo and the audit log.
import { existsSync } from "node:fs";
import { assert, shared, test } from "@tickbird/testing";
import { EXAMPLE, startPractice } from "../support/server.ts";
import { start, statesOf, STEPS } from "./steps_plugin.ts";

const practice = shared(() =>
  startPractice({ plugins: [STEPS, EXAMPLE], files: { "srv/keep": "" } })
);

async function ended(socket, started) {
  const view = await socket.watch("run", { id: started.run });
  return (await view((model) =>
    model && model.run.outcome !== "running" && !model.settling
  )).run;
}

test("a plan without steps says that nothing changed, awaits no event and offers no undo", async () => {
  const { admin } = await practice();
  const { run, warning } = await admin.run("ImpatientTask", {
    steps: [],
    expect: "never",
  });
  const { message, canUndo } = await admin.view("run", { id: run });
  assert.match(message, /nothing was changed/);
  assert.deepEqual([warning, canUndo], [undefined, false]);
});

test("when a step fails, finished steps are reversed last first", async () => {
  const { admin, root } = await practice();
  const run = await ended(
    admin,
    await start(admin, [
      "make a/remove a",
      "repeat x/",
      "make b/remove b",
      "fail c",
      "make d",
    ]),
  );
  assert.deepEqual(statesOf(run), [
    "make reversed",
    "repeat reversed",
    "make reversed",
    "fail failed",
    "make skipped",
    "undo: remove done",
    "undo: remove done",
  ]);
  assert.match(run.steps[5].argv[1], /\/b$/);
  assert.match(
    run.problem.reason,
    /^\/bin\/ls failed with exit code 2: .*\/no\/c/,
  );
  assert.deepEqual(
    ["a", "b", "d"].filter((file) => existsSync(`${root}/srv/${file}`)),
    [],
  );
  await assert.rejects(admin.undo({ run: run.id }), { code: 409 });
});

test("the result says exactly what stands", async () => {
  const { admin, root } = await practice();
  const noInverse = await ended(
    admin,
    await start(admin, ["make e/remove e", "make f", "fail x"]),
  );
  assert.deepEqual(statesOf(noInverse), [
    "make reversed",
    "make done",
    "fail failed",
    "undo: remove done",
  ]);
  const badInverse = await ended(
    admin,
    await start(admin, [
      "make g/remove g",
      "make h/fail h",
      "repeat x/",
      "fail x",
    ]),
  );
  assert.deepEqual(statesOf(badInverse), [
    "make done",
    "make done",
    "repeat done",
    "fail failed",
    "undo: fail failed",
  ]);
  assert.deepEqual(
    ["e", "f", "g", "h"].filter((file) => existsSync(`${root}/srv/${file}`)),
    ["f", "g", "h"],
  );
});

test("a command that hangs is stopped, and one that repeats a secret is masked", async () => {
  const { admin } = await practice();
  const run = await ended(
    admin,
    await start(admin, ["repeat canary", "hang x"]),
  );
  assert.deepEqual([run.steps[0].output, run.problem.reason], [
    "said ********\n",
    "/bin/sleep did not finish in 0.2 s",
  ]);
});

test("a long step streams its output and outlives the connection that started it", async () => {
  const server = await practice();
  const first = await server.starter();
  const started = await start(first, ["gate open1", "make afterwards"]);
  const view = await server.admin.watch("run", { id: started.run });
  await view((model) => model?.run.steps[0].output === "waiting\n");
  first.send("rpc/auth_clear", "");
  await first[Symbol.asyncDispose]();
  server.write("/srv/open1", "");
  const run = await ended(server.admin, started);
  assert.deepEqual([run.outcome, run.steps[0].output], [
    "succeeded",
    "waiting\nopen\n",
  ]);
});

test("cancelling ends a cancellable step, waits for any other, and rolls back", async () => {
  const { admin, write } = await practice();
  for (const [command, state] of [["gate", "cancelled"], ["firm", "done"]]) {
    const started = await start(admin, [
      "make i/remove i",
      `${command} open2`,
      "make j",
    ]);
    await (await admin.watch("run", { id: started.run }))((model) =>
      model?.run.steps[1].output
    );
    await admin.tasks("cancel", started);
    if (command === "firm") write("/srv/open2", "");
    const run = await ended(admin, started);
    assert.deepEqual([run.outcome, ...statesOf(run)], [
      "cancelled",
      "make reversed",
      `${command} ${state}`,
      "make skipped",
      "undo: remove done",
    ]);
  }
});

test("a request that is sent twice, at once or later, runs once", async () => {
  const { admin } = await practice();
  const request = {
    task: "DefineUserAccountTask",
    data: { userName: "once", password: "x" },
    requestId: "click",
  };
  const replies = await Promise.all(
    [1, 2, 3].map(() => admin.tasks("run", request)),
  );
  replies.push(await admin.tasks("run", request));
  assert.deepEqual(
    replies,
    Array(4).fill({ result: "success", run: replies[0].run }),
  );
  await assert.rejects(start(admin, [], { requestId: "click" }), {
    code: 409,
    field: "requestId",
  });
  const undos = await Promise.all(
    [1, 2].map(() =>
      admin.tasks("undo", { run: replies[0].run, requestId: "back" })
    ),
  );
  assert.deepEqual(undos[0], undos[1]);
  assert.equal(
    (await admin.list("ActivityCategory", { filter: "once" })).length,
    2,
  );
});

test("what runs is what was shown, or nothing", async () => {
  const { admin, read, write } = await practice();
  const request = {
    task: "ModifyUserAccountTask",
    operands: ["yak"],
    data: { groups: ["birds"] },
  };
  const { digest, undoable } = await admin.tasks("preview", request);
  assert.equal(undoable, true);
  write("/etc/group", read("/etc/group").replace(/^diggers:.*/m, "$&,yak"));
  await assert.rejects(admin.tasks("run", { ...request, digest }), {
    code: 409,
    reason: /changed since the preview/,
  });
  assert.doesNotMatch(read("/etc/group"), /^birds.*yak/m);
  const again = await admin.tasks("preview", request);
  const { steps } = await admin.tasks(
    "status",
    await admin.tasks("run", { ...request, digest: again.digest }),
  );
  assert.deepEqual(
    steps.map(({ argv }) => argv),
    again.steps.map(({ argv }) => argv),
  );
});

test("success waits for the Item's event, but only for Task.eventTimeout", async () => {
  const { admin, write } = await practice();
  const started = await admin.tasks("run", {
    task: "PlanTask",
    data: { steps: ["make early"], expect: "late" },
    wait: false,
  });
  const view = await admin.watch("run", { id: started.run });
  await view((model) => model?.settling);
  write("/srv/late", "");
  assert.deepEqual(
    (await view((model) => model.message)).items.map(({ name }) => name),
    ["late"],
  );
  assert.match(
    (await admin.run("ImpatientTask", {
      steps: ["remove early"],
      expect: "never",
    })).warning,
    /not been seen/,
  );
});

test("an undo previews itself, runs once, and refuses when the Item has changed", async () => {
  const { admin, root } = await practice();
  const file = `${root}/var/lib/tickbird-example/hall.Clock`;
  const mode = () => Deno.statSync(file).mode & 0o777;
  const done = await admin.run("SetAccessTask", { access: "readOnly" }, "hall");
  assert.deepEqual(
    (await admin.tasks("preview_undo", done)).steps.map(({ argv }) => argv),
    [["/bin/chmod", "644", file]],
  );
  Deno.chmodSync(file, 0o400);
  await assert.rejects(admin.undo(done), {
    code: 409,
    reason: /hall has changed since/,
  });
  assert.equal(mode(), 0o400);
  Deno.chmodSync(file, 0o444);
  const undone = await admin.undo(done);
  assert.equal(mode(), 0o644);
  await assert.rejects(admin.undo(done), {
    code: 409,
    reason: /already undone/,
  });
  await assert.rejects(admin.undo(undone), {
    code: 409,
    reason: /cannot be undone/,
  });
});

test("a plan says beforehand that it cannot be undone, as when its inverse holds a secret", async () => {
  const { admin } = await practice();
  const undoable = async (...steps) =>
    (await admin.tasks("preview", { task: "PlanTask", data: { steps } }))
      .undoable;
  assert.deepEqual(
    [
      await undoable("make a/remove a", "repeat x/"),
      await undoable("make a/remove a", "make b"),
      await undoable("make a/repeat x"),
    ],
    [true, false, false],
  );
  assert.equal(
    (await admin.form("SetPasswordTask", { operands: ["yak"] })).final,
    true,
  );
});

test("the ResultView offers the next Tasks, and the shelf only what applies", async () => {
  const { admin } = await practice();
  const labels = (tasks) => tasks.map(({ label }) => label);
  const { run } = await admin.run("DefineUserAccountTask", {
    userName: "next",
    password: "x",
  });
  const result = await admin.view("run", { id: run });
  assert.deepEqual(
    [result.message, result.items[0].name, result.next[0].path],
    [
      "The account next is ready.",
      "next",
      "task/tickbird.accounts.task.AddSshKeyTask?item=next",
    ],
  );

  const shelf = await admin.watch("shelf", {
    category: "RhinoExampleCategory",
    selectors: ["tower"],
  });
  assert.deepEqual(labels((await shelf()).tasks), [
    "Define Example",
    "Set Access",
    "Run Self-Test",
    "Delete Example",
  ]);
  await admin.run("SetAccessTask", { access: "readOnly" }, "tower");
  await shelf((model) => !labels(model.tasks).includes("Delete Example"));
  const many = await admin.view("shelf", {
    category: "UserAccountCategory",
    selectors: ["dingo", "stoat", "none"],
  });
  assert.deepEqual([
    labels(many.tasks.filter((task) => task.takesOperands)),
    many.gone,
  ], [["Unlock Account", "Delete User Account"], ["none"]]);
});

test("Activity is live, and found by its commands", async () => {
  const { admin } = await practice();
  const table = await admin.watch("table", {
    category: "ActivityCategory",
    filter: "mkdir needle",
  });
  await table((model) => model?.total === 0);
  const { run } = await start(admin, ["make needle"]);
  const { rows: [row] } = await table((model) =>
    model.rows[0]?.cells[2].text === "Succeeded"
  );
  assert.deepEqual([row.selector, row.name], [run, "Plan"]);
  assert.deepEqual(
    await admin.selectors("ActivityCategory", { filter: "needle 127.0.0.1" }),
    [run],
  );
});
