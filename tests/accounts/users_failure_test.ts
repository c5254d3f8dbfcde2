// A tool that fails half-way leaves nothing behind, and a slow one holds up no lock.
import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const prepare = `
  mkdir /srv/fixed /srv/small
  mount -t tmpfs -o ro,mode=755 none /srv/fixed
  mount -t tmpfs -o size=64k,mode=755 none /srv/small`;
const sharedMachine = shared(() => startMachine({ prepare }));

/** Runs a Task that must fail, and checks that the machine and the log both say that nothing stands. */
async function leavesNothing({ root, sh }, request, reason) {
  const everything = () =>
    sh(`
      sort /etc/{passwd,shadow,group,gshadow,subuid,subgid}
      find /home /srv/{fixed,small} -maxdepth 2 -printf '%p %U:%G\\n' | sort`);
  const before = await everything();
  const failure = await root.run(...request).catch((error) => error);
  assert.match(failure.reason, reason);
  assert.equal(await everything(), before);
  const { outcome } = await root.tasks("status", { run: failure.run });
  assert.equal(outcome, "failed");
}

test(
  "an account whose home cannot be made is not left, in sudo or at all",
  async () => {
    await leavesNothing(await sharedMachine(), ["DefineUserAccountTask", {
      userName: "homeless",
      password: "x",
      groups: ["sudo", "dana"],
      home: "/srv/fixed/homeless",
    }], /cannot create directory/);
  },
  ROOT,
);

test("an import whose last home cannot be made leaves no account", async () => {
  const file = btoa(
    "User name,Groups,Home\nfirst,sudo,\nsecond,sudo,/srv/fixed/second\n",
  );
  await leavesNothing(
    await sharedMachine(),
    ["ImportUsersTask", { file }],
    /cannot create directory/,
  );
}, ROOT);

test("a home that cannot be moved stays the user's home", async () => {
  const machine = await sharedMachine();
  await machine.addUser("mover");
  await machine.sh("su mover -c 'head -c 1M /dev/urandom >~/large'");
  const move = (home) => [
    "ModifyUserAccountTask",
    { home, fullName: "Moved", uid: 4700, groups: ["sudo"] },
    "mover",
  ];
  await leavesNothing(machine, move("/srv/small/mover"), /usermod failed/);
  const refusals = {
    "/srv/no/mover": "/srv/no does not exist.",
    "/srv/fixed/mover": "/srv/fixed is read-only.",
  };
  for (const [home, reason] of Object.entries(refusals)) {
    await assert.rejects(machine.root.run(...move(home)), {
      field: "home",
      reason,
    });
  }
}, ROOT);

test("a uid that the files cannot follow is taken back", async () => {
  await using machine = await startMachine({
    prepare: `${prepare}
      useradd -m stuck; mount --bind -o ro /home/stuck /home/stuck`,
  });
  for (const data of [{ uid: 4800 }, { group: "users" }]) {
    await leavesNothing(
      machine,
      ["ModifyUserAccountTask", data, "stuck"],
      /change ownership/,
    );
  }
}, ROOT);

test("a move is not undone while the files cannot go back", async () => {
  const { root, sh, addUser } = await sharedMachine();
  await sh("mkdir /srv/old");
  await addUser("nomad", "-d /srv/old/nomad");
  const data = { home: "/srv/nomad", userName: "settler" };
  const run = await root.run("ModifyUserAccountTask", data, "nomad");
  await sh("mkdir /srv/old/nomad");
  await assert.rejects(root.undo(run), { code: 409, reason: /already exists/ });
  await sh("rm -r /srv/old");
  await assert.rejects(root.undo(run), { code: 409, reason: /cannot go back/ });
  await sh("mkdir /srv/old");
  await root.undo(run);
  assert.equal(await sh("stat -c %U ~nomad"), "nomad");
}, ROOT);

test("a lock does not wait for someone's home to move", async () => {
  // The move lasts until the test lets it end.
  await using machine = await startMachine({
    prepare: `
      cp /usr/sbin/usermod /srv/usermod; mkfifo /srv/go
      printf '%s\\n' '#!/bin/sh' '/srv/usermod "$@" || exit' \\
        'case "$*" in *--move-home*) timeout 60 cat /srv/go; esac' >/srv/slow
      chmod 755 /srv/slow; mount --bind /srv/slow /usr/sbin/usermod
      usermod -e 2099-01-01 dana`,
  });
  const { root, sh } = machine;
  const move = await root.tasks("run", {
    task: "ModifyUserAccountTask",
    operands: ["lim"],
    data: { home: "/srv/lim" },
    wait: false,
  });
  const outcome = async () => (await root.tasks("status", move)).outcome;
  await until(() => sh("ls -d /srv/lim"));
  await root.run("LockUserAccountTask", {}, "dana", "lim");
  assert.equal(await outcome(), "running");
  await assert.rejects(machine.as("dana"), { code: 401 });
  await sh(": >/srv/go");
  await until(async () => await outcome() === "succeeded");
  await assert.rejects(machine.as("lim"), { code: 401 });
}, ROOT);
