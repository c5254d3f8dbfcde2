import { assert, shared, test } from "@tickbird/testing";
import { keyPair, withKey } from "../support/api_keys.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { passwordOf } from "../support/people.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("root");
const sharedMachine = shared(startMachine);
const NEW = "A new pass: 22";

const sessionsOf = async (socket, user) =>
  (await socket.list("SessionCategory")).filter(({ attrs }) =>
    attrs.user === user
  );
const isSignedOut = (socket) =>
  assert.rejects(socket.list("SessionCategory"), { code: 401 });
const formOf = async (socket, name) =>
  JSON.stringify(await socket.form("SetPasswordTask", { operands: [name] }));

/** What the parts of the slot on an account's page draw, as JSON. */
async function partsFor(socket, about) {
  const drawn = await Array.fromAsync(
    ["LastSignInPart", "SessionsPart"],
    async (part) =>
      (await socket.view("page", {
        slot: { name: "account", part: `tickbird.sessions.${part}`, about },
      })).content,
  );
  return drawn.map((node) => node.title ?? "");
}

/** A new user with a session, an API key, a token, and a session by that key. */
async function withKeys(machine, name) {
  await machine.addUser(name);
  const [own, key] = [await machine.as(name), keyPair()];
  await own.run("RegisterKeyTask", {
    publicKey: key.pem,
    nickname: `key of ${name}`,
  });
  await own.run("MakeTokenTask", { name: `token of ${name}` });
  return { own, key, byKey: await withKey(machine, key) };
}

test(
  "people see and end their own sessions, and administrators everyone's",
  async () => {
    const machine = await sharedMachine();
    const { root } = machine;
    const lim = await machine.as("lim");
    const [kept] = await sessionsOf(lim, "lim");
    const { since, ends, ...attrs } = kept.attrs;
    assert.deepEqual(attrs, {
      user: "lim",
      address: "127.0.0.1",
      via: "password",
      browser: false,
    });
    assert.ok(Date.parse(since) <= Date.now() && Date.now() < Date.parse(ends));

    const table = await root.watch("table", {
      category: "SessionCategory",
      filter: "dana",
    });
    await table(({ rows }) => rows.length === 0);
    const [dana, other] = [await machine.as("dana"), await machine.as("lim")];
    await table(({ rows }) => rows.length === 1);
    const [{ selector: danas }] = await sessionsOf(root, "dana");
    const own = await lim.selectors("SessionCategory");
    assert.equal(own.length, 2);
    await assert.rejects(lim.run("EndSessionTask", {}, danas), { code: 404 });

    await lim.run("EndSessionTask", {}, own.find((id) => id !== kept.selector));
    await isSignedOut(other);
    await root.run("EndSessionTask", {}, danas, kept.selector);
    await table(({ rows }) => rows.length === 0);
    await isSignedOut(dana);
    await isSignedOut(lim);
  },
  NEEDS,
);

test(
  "an account's page shows its sign-ins to its owner and to administrators",
  async () => {
    const machine = await sharedMachine();
    await machine.grant("dana", "setPassword");
    const [lim, dana] = [await machine.as("lim"), await machine.as("dana")];
    const both = ["Last sign-in", "Sessions in Tickbird"];
    assert.deepEqual(await partsFor(lim, "lim"), both);
    assert.deepEqual(await partsFor(machine.root, "lim"), both);
    assert.deepEqual(await partsFor(dana, "lim"), ["", ""]);
  },
  NEEDS,
);

test(
  "a reset ends the account's sessions, and revokes its keys only if that is chosen",
  async () => {
    const machine = await sharedMachine();
    const { root } = machine;
    assert.doesNotMatch(await formOf(root, "ada"), /revoke these/);
    const { own, key } = await withKeys(machine, "kim");
    const bystander = await withKeys(machine, "lee");
    const form = await formOf(root, "kim");
    assert.match(
      form,
      /All of kim’s sessions in Tickbird will end.*key of kim, token of kim.*revoke these/,
    );
    assert.doesNotMatch(form, /key of lee/);

    await root.run("SetPasswordTask", { password: NEW }, "kim");
    await isSignedOut(own);
    const byKey = await withKey(machine, key);
    await root.run(
      "SetPasswordTask",
      { password: `${NEW}2`, revokeKeys: true },
      "kim",
    );
    await isSignedOut(byKey);
    await assert.rejects(withKey(machine, key), { code: 401 });
    assert.equal((await bystander.byKey.list("KeyCategory")).length, 1);
    assert.deepEqual(await root.selectors("TokenCategory"), [
      "lee:token of lee",
    ]);
  },
  NEEDS,
);

test(
  "one's own new password keeps this session, and a refused one costs no key",
  async () => {
    const machine = await sharedMachine();
    const { own, byKey } = await withKeys(machine, "max");
    const other = await machine.as("max");
    assert.match(await formOf(own, "max"), /Your other sessions.*key of max/);
    const data = { oldPassword: passwordOf("max"), revokeKeys: true };
    await assert.rejects(
      own.run("SetPasswordTask", { ...data, password: "abc" }, "max"),
      /longer|short|least/,
    );
    assert.equal((await byKey.list("KeyCategory")).length, 1);

    await own.run("SetPasswordTask", { ...data, password: NEW }, "max");
    await isSignedOut(other);
    await isSignedOut(byKey);
    assert.deepEqual(await own.list("KeyCategory"), []);
  },
  NEEDS,
);

test(
  "a delegate resets a password, and learns nothing of the account's keys",
  async () => {
    const machine = await sharedMachine();
    const { own, key } = await withKeys(machine, "ned");
    await machine.addUser("oda");
    await machine.addUser("pat");
    await machine.grant("pat", "setPassword");
    const pat = await machine.as("pat");
    assert.equal(
      (await formOf(pat, "ned")).replaceAll("ned", "oda"),
      (await formOf(pat, "oda")).replaceAll("ned", "oda"),
    );
    for (const name of ["ned", "oda"]) {
      await assert.rejects(
        pat.run("SetPasswordTask", { password: NEW, revokeKeys: true }, name),
        { code: 403, reason: /Only an administrator may revoke/ },
      );
    }
    await pat.run("SetPasswordTask", { password: NEW }, "ned");
    await isSignedOut(own);
    await machine.as("ned", NEW);
    await withKey(machine, key);
  },
  NEEDS,
);

test(
  "under --root, an account has nothing to do with whoever signs in by its name",
  async () => {
    await using server = await startPractice();
    const { admin } = server;
    await admin.run("RegisterKeyTask", { publicKey: keyPair().pem });
    assert.equal((await sessionsOf(admin, "root")).length, 1);
    assert.deepEqual(await partsFor(admin, "root"), ["", ""]);
    assert.doesNotMatch(
      await formOf(admin, "root"),
      /sessions in Tickbird|revoke these/,
    );
    await admin.run(
      "SetPasswordTask",
      { password: NEW, revokeKeys: true },
      "root",
    );
    assert.equal((await admin.list("KeyCategory")).length, 1);
  },
  NEEDS,
);
