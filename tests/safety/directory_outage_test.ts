// `getent` says the same of a directory that is out of reach as of an account that is gone.
import { DatabaseSync } from "node:sqlite";
import { assert, test, until } from "@tickbird/testing";
import { DATABASE_FILE } from "../../host/broker/database/state.ts";
import { keyPair, withKey } from "../support/api_keys.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const DIRECTORY = "/var/lib/extrausers";
const NEEDS = needs("root", "/usr/lib/libnss_extrausers.so.2");
/** `remote`, `target` and two groups are in the directory, through which `dana` is an administrator. */
const prepare = `
  mount -t tmpfs -o mode=755 none ${DIRECTORY}
  useradd -N -g 65534 -u 7001 -s /bin/bash remote; echo "remote:remote's pass: 1" | chpasswd
  useradd -N -g 65534 -u 7002 -p '$1$a$b' target
  for file in passwd shadow; do
    grep -E '^(remote|target):' /etc/$file >${DIRECTORY}/$file
    sed -i -E '/^(remote|target):/d' /etc/$file
  done
  echo '%sudo, %wheel ALL=(ALL) ALL' >/etc/sudoers
  printf 'wheel:x:7100:dana\\ncrew:x:7101:lim\\n' >${DIRECTORY}/group
  sed -i -E 's/^(passwd|group|shadow):.*/\\1: files extrausers/' /etc/nsswitch.conf
  useradd -u 6000 marker`;
const GO_AWAY = `mount -t tmpfs none ${DIRECTORY}`;
/** A change to the files spares the test the wait for remembered answers to age. */
const FORGET =
  "groupmod -o -g $(($(getent group sudo | cut -d: -f3) + 1000)) sudo";
const COME_BACK = `umount ${DIRECTORY}; ${FORGET}`;

const grantsOf = async (root) =>
  (await root.list("GrantCategory"))
    .map(({ attrs }) => `${attrs.grantee} ${attrs.item ?? ""}`.trim()).sort();
const keyHolders = async (root) =>
  (await root.list("KeyCategory")).map(({ attrs }) => attrs.user).sort();

async function register(machine, name) {
  const key = keyPair();
  await (await machine.as(name)).call("sysadm/settings", {
    action: "register_ssl_cert",
    pub_key: key.pub_key,
  });
  return key;
}

/** Adds a grant whose end shows that a review has been through all that came before it. */
async function markerFor({ sh }, root) {
  await root.run("GrantPrivilegeTask", {
    grantee: "marker",
    privilege: "tickbird.accounts.setPassword",
  });
  return async function reviewed(now = root) {
    await sh("usermod -u $(($(id -u marker) + 1)) marker");
    await until(async () => !(await grantsOf(now)).includes("marker"));
  };
}

async function restart(machine, meanwhile) {
  await machine.signal("TERM");
  await machine.exited;
  await meanwhile();
  const server = await machine.startAgain();
  return { server, root: await server.starter() };
}

test(
  "grants and keys outlast an outage, but not a local account's end",
  async () => {
    await using machine = await startMachine({ prepare });
    const { sh, grant } = machine;
    await machine.addUser("leaver", "-u 5000");
    const keys = {};
    for (const name of ["remote", "dana", "ada", "leaver"]) {
      keys[name] = await register(machine, name);
    }
    await grant("remote", "lockUser");
    await grant("crew", "addGroup", { kind: "group" });
    await grant("lim", "lockUser", { items: ["target", "leaver"] });
    await grant("leaver", "lockUser");
    const reviewed = await markerFor(machine, machine.root);

    const { server, root } = await restart(
      machine,
      () => sh(`${GO_AWAY}; userdel leaver; gpasswd -d ada sudo`),
    );
    await reviewed(root);
    assert.deepEqual(await grantsOf(root), ["crew", "lim target", "remote"]);
    assert.deepEqual(await keyHolders(root), ["dana", "remote"]);
    for (const name of ["remote", "dana"]) {
      await assert.rejects(withKey(server, keys[name]), { code: 401 });
    }

    await sh(`${COME_BACK}; useradd -u 5000 -p '$1$a$b' victim`);
    await (await withKey(server, keys.remote))
      .run("LockUserAccountTask", {}, "victim");
    await (await withKey(server, keys.dana))
      .run("DefineGroupTask", { name: "danas" });
    const lim = await server.socket();
    await lim.call("rpc/auth", { username: "lim", password: "lim's pass: 1" });
    await lim.run("DefineGroupTask", { name: "lims" });
  },
  NEEDS,
);

test(
  "what a directory's account leaves behind passes to nobody, and can be revoked",
  async () => {
    await using machine = await startMachine({ prepare });
    const { sh, grant, root } = machine;
    const key = await register(machine, "remote");
    await grant("remote", "lockUser");
    await grant("crew", "addGroup", { kind: "group" });
    await grant("lim", "lockUser", { items: ["target"] });
    const reviewed = await markerFor(machine, root);
    await sh(GO_AWAY);
    await reviewed();

    // No file tells of these: another group has the gid, and namesakes have other uids.
    await sh(`cd ${DIRECTORY}; echo others:x:7101:lim >group
    printf 'remote:x:7011:65534::/:/bin/sh\\ntarget:x:7012:65534::/:/bin/sh\\n' >passwd`);
    await assert.rejects(withKey(machine, key), { code: 401 });
    const lim = await machine.as("lim");
    await assert.rejects(lim.run("LockUserAccountTask", {}, "target"), {
      code: 403,
    });
    await assert.rejects(lim.run("DefineGroupTask", { name: "lims" }), {
      code: 403,
    });
    await sh(FORGET);
    await until(async () => `${await grantsOf(root)}` === "crew");
    assert.deepEqual(await keyHolders(root), []);

    await assert.rejects(grant("7101", "addGroup", { kind: "group" }), {
      reason: /There is no group/,
    });
    const [{ selector }] = await root.list("GrantCategory");
    await root.run("RevokeGrantTask", {}, selector);
    assert.deepEqual(await grantsOf(root), []);
  },
  NEEDS,
);

test(
  "older rows learn where their accounts are, and a local namesake is another account",
  async () => {
    await using machine = await startMachine({ prepare });
    await register(machine, "remote");
    await register(machine, "dana");
    await machine.grant("remote", "lockUser", { items: ["target"] });
    await machine.grant("lim", "lockUser");
    const first = await markerFor(machine, machine.root);
    const { root } = await restart(machine, () => {
      using database = new DatabaseSync(`${machine.state}/${DATABASE_FILE}`);
      database.exec(`
      UPDATE grants SET isLocal = NULL, itemIsLocal = NULL;
      UPDATE keys SET entry = json_remove(entry, '$.isLocal', '$.isLocalAdministrator')`);
    });
    await first(root);

    const second = await markerFor(machine, root);
    await machine.sh(`${GO_AWAY}; userdel lim; ${FORGET}`);
    await second();
    assert.deepEqual(await grantsOf(root), ["remote target"]);
    assert.deepEqual(await keyHolders(root), ["dana", "remote"]);

    await machine.sh("useradd -u 7001 remote");
    await until(async () => `${await keyHolders(root)}` === "dana");
    await until(async () => `${await grantsOf(root)}` === "");
  },
  NEEDS,
);

test(
  "a key does not pass to a namesake that gets the same uid at once",
  async () => {
    await using machine = await startMachine();
    await register(machine, "lim");
    // The files are read at once, but a look-up may come too late.
    await machine.sh(`mount --bind /bin/false /usr/bin/getent
    uid=$(id -u lim); userdel lim; useradd -u $uid -s /bin/bash lim`);
    await until(async () => `${await keyHolders(machine.root)}` === "");
  },
  needs("root"),
);
