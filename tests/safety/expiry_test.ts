// Grants, keys and tokens that are given for a limited time.
import { DatabaseSync } from "node:sqlite";
import { assert, shared, test, until } from "@tickbird/testing";
import { keyPair, withKey } from "../support/api_keys.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { peopleOn } from "../support/people.ts";

const ROOT = needs("root");
const FAR = "2099-05-17T16:00:00.000Z";
const LOCK = "tickbird.accounts.lockUser";
const sharedMachine = shared(startMachine);

/** Does not wait for the Item, which may be gone again before it is seen. */
const start = (socket, task, data) =>
  socket.tasks("run", { task, data, wait: false });
const ended = (root, detail) =>
  until(async () =>
    (await root.list("AccessCategory")).find(({ attrs }) =>
      detail.test(attrs.detail)
    )
  );
const mayLock = (socket) =>
  socket.tasks("get", { task: "LockUserAccountTask" }).then(({ allowed }) =>
    allowed
  );

test("a grant that expires is taken from open sessions and pages", async () => {
  const machine = await sharedMachine();
  const { root } = machine;
  await machine.grant("dana", LOCK, { expires: "1h" });
  const dana = await machine.as("dana");
  const users = await dana.watch("table", { category: "UserAccountCategory" });
  await users((model) => model?.rows.length > 1);
  await start(root, "GrantPrivilegeTask", {
    grantee: "dana",
    privilege: LOCK,
    expires: "1s",
  });
  await users((model) => model?.rows.length === 1);
  assert.equal(await mayLock(dana), false);
  await ended(root, /lockUser, of the user dana, because its time ran out/);
}, ROOT);

test("an undo gives a grant the expiry that it had", async () => {
  const machine = await sharedMachine();
  const { root } = machine;
  const selector = "group:lim:tickbird.accounts.setPassword";
  const grant = (expires) =>
    machine.grant("lim", "setPassword", { kind: "group", expires });
  const expiry = async () =>
    (await root.attrs("GrantCategory", selector)).expires;
  await grant("8h");
  const first = await expiry();
  assert.equal(Math.round((Date.parse(first) - Date.now()) / 3600_000), 8);
  await root.undo(await root.run("RevokeGrantTask", {}, selector));
  assert.equal(await expiry(), first);

  const lifted = await grant();
  assert.match(lifted.warning, /limit is removed/);
  assert.equal(await expiry(), undefined);
  await root.undo(lifted);
  assert.equal(await expiry(), first);
  await assert.rejects(grant(first), { code: 409, reason: /already granted/ });
  await assert.rejects(grant("2020-01-01"), { code: 400, field: "expires" });
}, ROOT);

test(
  "a grant whose time ran out after it was revoked does not come back",
  async () => {
    const machine = await sharedMachine();
    const { root } = machine;
    const selector = `user:lim:${LOCK}`;
    let revoked, expires;
    // On a busy machine a grant may expire before it is revoked, so it is then given longer.
    for (let seconds = 2; !revoked; seconds *= 2) {
      await machine.grant("lim", LOCK, { expires: `${seconds}s` });
      try {
        ({ expires } = await root.attrs("GrantCategory", selector));
        revoked = await root.run("RevokeGrantTask", {}, selector);
      } catch (error) {
        if (seconds > 8) throw error;
      }
    }
    await until(() => Date.now() > Date.parse(expires));
    await assert.rejects(root.undo(revoked), {
      code: 409,
      reason: /has passed/,
    });
    assert.equal(await mayLock(await machine.as("lim")), false);
  },
  ROOT,
);

test(
  "a key keeps its expiry when a client registers it again, and then ends its sessions for good",
  async () => {
    const machine = await sharedMachine();
    const [lim, key] = [await machine.as("lim"), keyPair()];
    const data = { publicKey: key.pem, nickname: "brief" };
    const attrs = async () => (await lim.list("KeyCategory"))[0].attrs;
    await lim.run("RegisterKeyTask", { ...data, expires: FAR });
    const [open, idle] = [
      await withKey(machine, key),
      await withKey(machine, key),
    ];
    await idle[Symbol.asyncDispose]();
    await until(async () => (await attrs()).lastAddress === "127.0.0.1");
    await lim.call("rpc/settings", {
      action: "register_ssl_cert",
      pub_key: key.pub_key,
    });
    assert.equal((await attrs()).expires, FAR);
    assert.ok((await attrs()).lastUsed);
    await open.users("usershow");

    await start(lim, "RegisterKeyTask", { ...data, expires: "1s" });
    await ended(lim, /key “brief”, because its time ran out/);
    await assert.rejects(open.users("usershow"), { code: 401 });
    await assert.rejects(withKey(machine, key), { code: 401 });
    await lim.run("RegisterKeyTask", data);
    const body = { action: "usershow" };
    assert.equal(
      (await machine.rest("sysadm/users", { auth: idle.token, body })).status,
      401,
    );
  },
  ROOT,
);

test("a grant that ends with its Item's account is in the log", async () => {
  const machine = await sharedMachine();
  await machine.addUser("leaver");
  await machine.grant("dana", "setPassword", { items: ["leaver"] });
  await machine.sh("userdel leaver");
  await ended(
    machine.root,
    /setPassword for leaver, of the user dana, because the user leaver is gone/,
  );
}, ROOT);

test(
  "what expired while no server ran does not work, and is logged",
  async () => {
    await using machine = await startMachine();
    const [dana, key] = [await machine.as("dana"), keyPair()];
    const expires = FAR;
    await machine.grant("dana", LOCK, { expires });
    await dana.run("RegisterKeyTask", {
      publicKey: key.pem,
      nickname: "old",
      expires,
    });
    const { secret } = await dana.run("MakeTokenTask", {
      name: "old",
      expires,
    });
    const lasting = await dana.run("MakeTokenTask", {
      name: "new",
      expires: "1w",
    });
    await machine.signal("TERM");
    await machine.exited;
    {
      // This stands for the passing of time.
      using database = new DatabaseSync(
        `${machine.state}/database/tickbird.db`,
      );
      database.exec(
        `UPDATE grants SET expires = replace(expires, '2099-', '2019-');
      UPDATE keys SET entry = replace(entry, '"2099-', '"2019-')`,
      );
    }

    const server = await machine.startAgain();
    const statusWith = async (auth) =>
      (await server.rest("sysadm/users", {
        auth,
        body: { action: "usershow" },
      })).status;
    assert.equal(await statusWith(lasting.secret), 200);
    assert.equal(await mayLock(await peopleOn(() => server).as("dana")), false);
    assert.equal(await statusWith(secret), 401);
    await assert.rejects(withKey(server, key), { code: 401 });
    const root = await server.starter();
    for (const what of ["lockUser", "key “old”", "token “old”"]) {
      await ended(root, new RegExp(`${what}.*its time ran out`));
    }
  },
  ROOT,
);
