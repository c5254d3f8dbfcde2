// What an administrator does with third-party plugins.
import { join } from "node:path";
import { assert, shared, test, until } from "@tickbird/testing";
import { Audit } from "../../host/broker/database/audit.ts";
import { openState } from "../../host/broker/database/state.ts";
import {
  run,
  scratchFolder,
  writeFiles,
  writePlugin,
} from "../support/scratch.ts";
import { startPractice, startServer, TICKBIRD } from "../support/server.ts";
import {
  install,
  linesOf,
  PLUGINS,
  standing,
  wordPlugin,
} from "../support/third_party.ts";

const practice = shared(() => startPractice());
const wordsOf = (socket, name) =>
  socket.selectors(`${name}.category.WordCategory`);
const ACTIVITY = "tickbird.activity.category.ActivityCategory";

test("a dropped plugin is pending, runs only once approved, and stops when revoked", async () => {
  const { admin, registry, output } = await practice();
  writePlugin(registry, wordPlugin("test.first"));
  await standing(admin, "test.first", ({ state }) => state === "pending");
  await assert.rejects(wordsOf(admin, "test.first"), { code: 404 });
  assert.doesNotMatch(output.stderr, /test.first has run/);

  const { run: approval } = await admin.run(
    "ApprovePluginTask",
    {},
    "test.first",
  );
  assert.deepEqual(await wordsOf(admin, "test.first"), ["one"]);
  const running = await standing(
    admin,
    "test.first",
    ({ logCount }) => logCount,
  );
  assert.equal(running.status, "running");
  assert.ok(running.memory > 0);
  assert.match(running.log0, /test.first has run/);

  const { run: revocation } = await admin.run(
    "RevokePluginTask",
    {},
    "test.first",
  );
  await assert.rejects(wordsOf(admin, "test.first"), { code: 404 });
  assert.equal((await admin.attrs(PLUGINS, "test.first")).state, "pending");
  const logged = await admin.selectors(ACTIVITY);
  assert.ok(logged.includes(approval) && logged.includes(revocation));
});

test("a folder that arrives piece by piece harms nothing, and ends as pending", async () => {
  const { admin, registry } = await practice();
  const folder = join(registry, "test.slow");
  const manifest = JSON.stringify({ name: "test.slow", version: "1", api: 1 });
  writeFiles(folder, { "plugin.json": manifest.slice(0, 20) });
  await standing(
    admin,
    "test.slow",
    ({ reason }) => /plugin.json: .*JSON/.test(reason),
  );
  await assert.rejects(
    admin.run("ApprovePluginTask", {}, "test.slow"),
    /awaits approval/,
  );
  writeFiles(folder, { "plugin.json": manifest });
  await standing(
    admin,
    "test.slow",
    ({ reason }) => /mod.ts: there is no such file/.test(reason),
  );
  writeFiles(folder, { "mod.ts": "" });
  await standing(
    admin,
    "test.slow",
    ({ state, reason }) => state === "pending" && !reason,
  );
  Deno.removeSync(folder, { recursive: true });
  await until(async () =>
    !(await admin.selectors(PLUGINS)).includes("test.slow")
  );
});

test("an update shows what is new, and the approved copy runs until it is approved too", async () => {
  const server = await practice();
  const { admin, registry } = server;
  const read = ["/etc/hostname"];
  const folder = await install(
    server,
    wordPlugin("test.grows", { permissions: { read } }),
  );
  const permissions = {
    read: [...read, "/etc/shadow"],
    network: ["example.org:443"],
  };
  writePlugin(
    registry,
    wordPlugin("test.grows", { word: "two", version: "2", permissions }),
  );
  const update = await standing(
    admin,
    "test.grows",
    ({ offeredVersion }) => offeredVersion === "2",
  );
  assert.deepEqual(
    linesOf(update, "permission").map((json) => JSON.parse(json)).map((
      { subject, isNew, danger },
    ) => [subject, isNew, danger]),
    [["/etc/hostname", false, undefined], ["/etc/shadow", true, undefined], [
      "example.org:443",
      true,
      "secrets",
    ]],
  );
  assert.deepEqual(await wordsOf(admin, "test.grows"), ["one"]);
  await assert.rejects(admin.run("ApprovePluginTask", {}, "test.grows"), {
    field: "asRoot",
  });
  await admin.run("ApprovePluginTask", { asRoot: true }, "test.grows");
  assert.deepEqual(await wordsOf(admin, "test.grows"), ["two"]);

  writeFiles(folder, { "plugin.json": "{" });
  await standing(
    admin,
    "test.grows",
    ({ reason }) => /update is broken/.test(reason),
  );
  Deno.removeSync(folder, { recursive: true });
  await standing(
    admin,
    "test.grows",
    ({ reason }) => /folder is gone/.test(reason),
  );
  assert.deepEqual(await wordsOf(admin, "test.grows"), ["two"]);
});

test("content that changed after it was shown is not approved", async () => {
  const { admin, registry } = await practice();
  const folder = writePlugin(registry, wordPlugin("test.swapped"));
  const { offeredHash } = await standing(
    admin,
    "test.swapped",
    ({ state }) => state === "pending",
  );
  const request = { task: "ApprovePluginTask", operands: ["test.swapped"] };
  const { digest } = await admin.tasks("preview", request);
  writeFiles(folder, { "more.ts": "" });
  await standing(
    admin,
    "test.swapped",
    (attrs) => attrs.offeredHash !== offeredHash,
  );
  await assert.rejects(admin.tasks("run", { ...request, digest }), {
    code: 409,
  });
  assert.equal((await admin.attrs(PLUGINS, "test.swapped")).state, "pending");
});

test("whatever cannot be loaded is listed with its file and reason, beside plugins that work", async () => {
  const { admin, registry } = await practice();
  const cases = {
    typo: [{ name: "test.typo", permisions: {} }, /plugin.json: .*permisions/],
    later: [
      { name: "test.later", api: 2, novelty: true },
      /plugin.json: it asks for api 2, and this Tickbird serves api 1/,
    ],
    same: [
      { name: "tickbird.accounts" },
      /plugin.json: its name clashes with the plugin tickbird.accounts/,
    ],
    inside: [
      { name: "tickbird.accounts.task" },
      /clashes with the plugin tickbird.accounts/,
    ],
    icons: [{ name: "tickbird.icon" }, /clashes/],
    users: [
      {
        name: "test.users",
        classes: { "sysadm/users": {} },
        sharedClasses: ["sysadm/users"],
      },
      /tickbird.accounts already serves sysadm\/users/,
    ],
    auth: [
      { name: "test.auth", classes: { "rpc/auth": {} } },
      /Tickbird itself already serves rpc\/auth/,
    ],
    heavy: [{ name: "test.heavy" }, /at most 16777216 bytes/],
    many: [{ name: "test.many" }, /at most 2000 files/],
    linked: [{ name: "test.linked" }, /secret.ts: a symbolic link/],
  };
  for (const [folder, [manifest]] of Object.entries(cases)) {
    writeFiles(join(registry, folder), {
      "plugin.json": JSON.stringify({ version: "1", api: 1, ...manifest }),
      "mod.ts": "",
    });
  }
  writeFiles(registry, {
    "heavy/blob": new Uint8Array(2 ** 24),
    ...Object.fromEntries(
      Array.from({ length: 2000 }, (_, n) => [`many/${n}`, ""]),
    ),
  });
  Deno.symlinkSync("/etc/hostname", join(registry, "linked/secret.ts"));
  writeFiles(registry, { "Accounts/5000.test.gone.task.LostTask": "" });

  const expected = [
    ...Object.entries(cases).map(([folder, [, reason]]) => [folder, reason]),
    [
      "Accounts/5000.test.gone.task.LostTask",
      /there is no Task test.gone.task.LostTask/,
    ],
  ];
  for (const [path, pattern] of expected) {
    await until(async () =>
      (await admin.call("sysadm/plugins", { action: "list" })).plugins
        .some(({ state, reason }) =>
          state === "broken" && reason.startsWith(join(registry, path)) &&
          pattern.test(reason)
        )
    );
  }
  assert.equal(
    (await admin.attrs(PLUGINS, "tickbird.accounts")).state,
    "approved",
  );
  assert.ok("root" in await admin.users("usershow"));
  for (const folder of Object.keys(cases)) {
    Deno.removeSync(join(registry, folder), { recursive: true });
  }
});

test("the command line approves and revokes under a running server, and that is audited", async () => {
  const { admin, registry, cli } = await practice();
  const commands = { shell: { program: "/bin/sh", args: ["-c", "true"] } };
  writePlugin(
    registry,
    wordPlugin("test.typed", { permissions: { read: ["/srv/"], commands } }),
  );
  const { stdout } = await cli(["plugin", "list", "typed"]);
  assert.match(
    stdout,
    /^test.typed 1: awaits approval\n.*Amounts to root.*\/bin\/sh -c true.*\n +! .*whatever.*\n.*Low risk.*\/srv\//,
  );

  const unasked = await cli(["plugin", "approve", "test.typed"]);
  assert.match(unasked.stderr, /give --yes/);
  await assert.rejects(wordsOf(admin, "test.typed"), { code: 404 });
  assert.equal(
    (await cli(["plugin", "approve", "test.typed", "--yes"])).code,
    0,
  );
  assert.deepEqual(await until(() => wordsOf(admin, "test.typed")), ["one"]);
  assert.equal((await cli(["plugin", "revoke", "test.typed"])).code, 0);
  await standing(admin, "test.typed", ({ state }) => state === "pending");
  await until(async () =>
    (await admin.list(ACTIVITY)).filter(({ attrs }) =>
      attrs.address === "command line"
    ).length === 2
  );
  assert.match(
    (await cli(["plugin", "revoke", "tickbird.accounts"])).stderr,
    /no approval to revoke/,
  );
});

test("an approval needs no server, and outlasts an edit of the folder and a restart", async () => {
  using scratch = scratchFolder();
  const registry = join(scratch.path, "registry");
  writePlugin(registry, wordPlugin("test.kept"));
  const places = [
    "--state",
    join(scratch.path, "state"),
    "--registry",
    registry,
  ];
  assert.equal(
    (await run([...TICKBIRD, "plugin", "approve", "kept", "--yes", ...places]))
      .code,
    0,
  );
  writePlugin(registry, wordPlugin("test.kept", { word: "edited" }));
  await using server = await startServer({
    folder: scratch.path,
    flags: ["--registry", registry],
  });
  assert.deepEqual(await wordsOf(await server.starter(), "test.kept"), ["one"]);
});

test("an approval that cannot be stored is logged as failed", async () => {
  using scratch = scratchFolder();
  const [registry, folder] = ["registry", "state"].map((name) =>
    join(scratch.path, name)
  );
  writePlugin(registry, wordPlugin("test.unlucky"));
  using state = openState(folder);
  state.database.exec(
    "CREATE TRIGGER full BEFORE INSERT ON approvals BEGIN SELECT raise(ABORT, 'no room'); END",
  );
  const line =
    `plugin approve unlucky --yes --state ${folder} --registry ${registry}`;
  assert.equal((await run([...TICKBIRD, ...line.split(" ")])).code, 1);
  const [{ outcome, problem }] = new Audit(state.database).changedSince(0, 1);
  assert.deepEqual([outcome, problem?.reason], ["failed", "no room"]);
});

test("what a server stores after the command line has opened its state survives a kill", async () => {
  using scratch = scratchFolder();
  const registry = join(scratch.path, "state/registry");
  writePlugin(registry, wordPlugin("test.late"));
  Deno.chmodSync(join(scratch.path, "state"), 0o700);
  const flags = [
    "--registry",
    registry,
    "--root",
    writeFiles(join(scratch.path, "tree"), { "etc/passwd": "" }),
  ];
  await using first = await startServer({ folder: scratch.path, flags });
  const admin = await first.starter();
  await admin.undo(await admin.run("ApprovePluginTask", {}, "test.late"));
  assert.equal((await first.cli(["plugin", "list"])).code, 0);
  await admin.run("ApprovePluginTask", {}, "test.late");
  await first.signal("KILL");
  await first.exited;
  await using second = await startServer({ folder: scratch.path, flags });
  assert.deepEqual(await wordsOf(await second.starter(), "test.late"), ["one"]);
  await assert.rejects(
    startServer({ folder: scratch.path, flags: ["--registry", scratch.path] }),
    /--state may not be inside/,
  );
});
