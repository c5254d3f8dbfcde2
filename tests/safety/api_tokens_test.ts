// Bearer tokens: how they are made, used and ended.
import { createHash } from "node:crypto";
import { assert, shared, test, until } from "@tickbird/testing";
import { keyPair } from "../support/api_keys.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run as runProgram } from "../support/scratch.ts";
import { TICKBIRD } from "../support/server.ts";

const ROOT = needs("root");
const TOKEN = /tickbird_[0-9a-f]{48}/;
const sharedMachine = shared(startMachine);

const show = (machine, auth) =>
  machine.rest("sysadm/users", { auth, body: { action: "usershow" } });
const make = async (socket, name, more) =>
  (await socket.run("MakeTokenTask", { name, ...more })).secret;

async function withToken(machine, token) {
  const socket = await machine.socket();
  await socket.call("rpc/auth_token", { token });
  return socket;
}

test(
  "a token is given once, to the session that made it, and only its hash is kept",
  async () => {
    const machine = await sharedMachine();
    const [lim, again] = [await machine.as("lim"), await machine.as("lim")];
    const request = { task: "MakeTokenTask", data: { name: "once" } };
    const { digest } = await lim.tasks("preview", request);
    const start = { ...request, digest, requestId: "once" };
    const { run } = await lim.tasks("run", { ...start, wait: false });
    for (const other of [machine.root, again]) {
      await assert.rejects(other.tasks("take_secret", { run }), { code: 409 });
    }
    const { secret } = await lim.tasks("take_secret", { run });
    assert.match(secret, TOKEN);
    await assert.rejects(lim.tasks("take_secret", { run }), { code: 409 });

    const seen = JSON.stringify([
      await lim.tasks("run", start),
      await lim.tasks("status", { run }),
      await lim.view("run", { id: run }),
      await machine.root.list("TokenCategory"),
      await machine.root.list("ActivityCategory"),
      await machine.journal(),
    ]);
    assert.doesNotMatch(seen, TOKEN);
    const hash = createHash("sha256").update(secret).digest("hex");
    const isStored = async (text) =>
      (await machine.attempt(`grep -rqaF ${text} ${machine.state}`)).code === 0;
    assert.deepEqual([await isStored(hash), await isStored(secret)], [
      true,
      false,
    ]);
  },
  ROOT,
);

test(
  "a token needs a free name and a clear expiry, and others do not see it",
  async () => {
    const machine = await sharedMachine();
    const [lim, dana] = [await machine.as("lim"), await machine.as("dana")];
    await make(lim, "mine");
    await assert.rejects(make(lim, "mine"), { code: 400, field: "name" });
    for (
      const [expires, reason] of [["soon", /such as/], ["2020-01-01", /passed/]]
    ) {
      await assert.rejects(make(lim, "other", { expires }), {
        field: "expires",
        reason,
      });
    }
    assert.deepEqual(await dana.list("TokenCategory"), []);
    await assert.rejects(dana.run("RevokeTokenTask", {}, "lim:mine"), {
      code: 404,
    });
    assert.match(await make(dana, "mine"), TOKEN);
  },
  ROOT,
);

test("SysAdm's lists of keys hold no tokens", async () => {
  const machine = await sharedMachine();
  const ada = await machine.as("ada");
  await make(ada, "unlisted");
  const settings = (action) => ada.call("rpc/settings", { action });
  assert.deepEqual(await settings("list_ssl_certs"), {});
  assert.deepEqual(await settings("list_ssl_checksums"), { md5_keys: [] });
  assert.deepEqual(await ada.list("KeyCategory"), []);
}, ROOT);

test(
  "a token works on every route, shows its last use, and stops when it is revoked",
  async () => {
    const machine = await sharedMachine();
    const made = await machine.rest("sysadm/tasks", {
      auth: ["lim", passwordOf("lim")],
      body: { action: "run", task: "MakeTokenTask", data: { name: "cron" } },
    });
    const { secret } = made.args;
    const attrs = () => machine.root.attrs("TokenCategory", "lim:cron");
    assert.equal((await attrs()).lastUsed, undefined);

    assert.deepEqual(Object.keys((await show(machine, secret)).args), ["lim"]);
    await until(async () => (await attrs()).lastUsed);
    assert.equal((await attrs()).lastAddress, "127.0.0.1");
    const socket = await withToken(machine, secret);
    assert.deepEqual(Object.keys(await socket.users("usershow")), ["lim"]);
    const listed = await runProgram([
      ...["env", `TICKBIRD_TOKEN=${secret}`, ...TICKBIRD],
      ...["items", "list", "TokenCategory", "--url", machine.url],
    ]);
    assert.match(listed.stdout, /cron/);

    // Otherwise a token could outlive its own expiry, or its revocation.
    const refusal = { code: 403, reason: /after signing in with a password/ };
    await assert.rejects(make(socket, "child"), refusal);
    await assert.rejects(
      socket.run("RegisterKeyTask", { publicKey: keyPair().pem }),
      refusal,
    );

    await machine.root.run("RevokeTokenTask", {}, "lim:cron");
    await assert.rejects(socket.users("usershow"), { code: 401 });
    assert.equal((await show(machine, secret)).status, 401);
    assert.doesNotMatch(await machine.journal(), TOKEN);
  },
  ROOT,
);

test("the command line prints a new token", async () => {
  const machine = await sharedMachine();
  const words = ["task", "run", "MakeTokenTask"];
  const { stdout, stderr } = await machine.cli([...words, "name=plain"]);
  assert.match(stdout, new RegExp(`^${TOKEN.source}$`, "m"));
  assert.doesNotMatch(stderr, TOKEN);
  const json = await machine.cli([...words, "name=json", "--json"]);
  assert.equal(
    (await show(machine, JSON.parse(json.stdout).secret)).status,
    200,
  );
}, ROOT);

test(
  "an administrator's read-only token sees everything, and changes nothing",
  async () => {
    const machine = await sharedMachine();
    const ada = await machine.as("ada");
    const secret = await make(ada, "looks", { readOnly: true });
    const full = await withToken(machine, await make(ada, "acts"));
    const { run } = await full.run("DefineGroupTask", { name: "made" });
    const socket = await withToken(machine, secret);
    assert.ok((await socket.selectors("GroupCategory")).includes("made"));
    assert.equal((await socket.tasks("status", { run })).outcome, "succeeded");

    const changes = [
      () => socket.run("DefineGroupTask", { name: "more" }),
      () => socket.run("RevokeTokenTask", {}, "ada:acts"),
      () => socket.users("groupdelete", { name: "made" }),
      ...["undo", "cancel", "keep", "revert"].map((action) => () =>
        socket.tasks(action, { run })
      ),
    ];
    for (const change of changes) {
      await assert.rejects(
        change(),
        { code: 403, reason: /read-only/ },
        `${change}`,
      );
    }
    const body = { action: "groupdelete", name: "made" };
    assert.equal(
      (await machine.rest("sysadm/users", { auth: secret, body })).status,
      403,
    );
    // Root's own command line must not fall back on the local server's key.
    const { stderr } = await runProgram([
      ...machine.through,
      ...["env", `TICKBIRD_TOKEN=${secret}`, ...TICKBIRD],
      ...[
        "task",
        "run",
        "DefineGroupTask",
        "name=more",
        "--state",
        machine.state,
      ],
    ]);
    assert.match(stderr, /read-only/);
    assert.ok(await machine.entry("group", "made"));
    assert.equal(await machine.entry("group", "more"), undefined);
  },
  ROOT,
);

test(
  "a token ends with its account, or its rank, and the log says why",
  async () => {
    const machine = await sharedMachine();
    const fates = {
      locked: ["usermod -L", /is locked/],
      deleted: ["userdel", /is gone/],
      demoted: ["usermod -G ''", /no longer an administrator/],
    };
    for (const [name, [command, reason]] of Object.entries(fates)) {
      await machine.addUser(name, "-G sudo");
      const secret = await make(await machine.as(name), `of ${name}`);
      assert.equal((await show(machine, secret)).status, 200);
      await machine.sh(`${command} ${name}`);
      const { attrs } = await until(async () =>
        (await machine.root.list("AccessCategory")).find(({ attrs }) =>
          attrs.kind === "keyEnded" &&
          attrs.detail.includes(`token “of ${name}”`)
        )
      );
      assert.match(attrs.detail, reason);
      await machine.attempt(`usermod -U -G sudo ${name}`);
      assert.equal((await show(machine, secret)).status, 401);
    }
  },
  ROOT,
);
