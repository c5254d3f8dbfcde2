// Undoing changes to users, with the real tools and real PAM.
import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

const KEY = `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`;

async function defined(userName) {
  const machine = await sharedMachine();
  const run = await machine.root.run("DefineUserAccountTask", {
    userName,
    password: "First",
  });
  const refused = (reason) =>
    assert.rejects(machine.root.undo(run), { code: 409, reason });
  return { ...machine, run, refused };
}

test(
  "an undo can neither shut out the person who asks, nor remove a home that is now shared",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("risen");
    await machine.sh("usermod -L risen");
    const unlock = await machine.root.run("UnlockUserAccountTask", {}, "risen");
    const promotion = await machine.root.run("ModifyGroupTask", {
      add: ["risen"],
    }, "sudo");
    const risen = await machine.as("risen");
    await assert.rejects(risen.undo(promotion), { code: 403 });
    await assert.rejects(risen.undo(unlock), {
      code: 403,
      reason: /lock yourself out/,
    });
    await machine.root.undo(promotion);
    await machine.root.undo(unlock);

    const defined = await machine.root.run("DefineUserAccountTask", {
      userName: "host",
      password: "x",
    });
    await machine.sh("useradd -m -d /home/host/lodger lodger");
    await assert.rejects(machine.root.undo(defined), {
      code: 409,
      reason: /home of lodger/,
    });
  },
  ROOT,
);

test("a new account is not undone while a later run on it stands", async () => {
  const { root, run, refused, sh, entry } = await defined("keyed");
  const key = await root.run("AddSshKeyTask", { key: KEY }, "keyed");
  await refused(/keyed has changed since, by “Add SSH Key”/);
  await root.undo(key);
  await sh("rm -r /home/keyed/.ssh");
  await root.run("ModifyUserAccountTask", {}, "keyed");
  await root.run("ModifyUserAccountTask", { fullName: "Another" }, "lim");
  await root.undo(run);
  assert.equal(await entry("passwd", "keyed"), undefined);
}, ROOT);

test("nor after its password was changed, here or at a terminal", async () => {
  const inside = await defined("inside");
  await inside.root.run("SetPasswordTask", { password: "Second" }, "inside");
  await inside.refused(/by “Set Password”/);
  const outside = await defined("outside");
  await outside.sh("echo outside:Second | chpasswd");
  await outside.refused(/outside has changed since \(Password\)/);
}, ROOT);

test("nor if that would lose a file or mail", async () => {
  const { root, run, refused, sh } = await defined("writer");
  const uses = [
    ["touch ~/empty", "rm ~writer/empty", /lose \/home\/writer\/empty,/],
    ["mkdir ~/a\\ b", "rmdir ~writer/a\\ b", /lose \/home\/writer\/a b,/],
    [
      "echo >>~/.profile",
      "cat /etc/skel/.profile >~writer/.profile",
      /lose \/home\/writer\/\.profile,/,
    ],
  ];
  for (const [use, tidy, reason] of uses) {
    await sh(`su writer -c '${use}'`);
    await refused(reason);
    await sh(tidy);
  }
  await sh("echo Hello >/var/mail/writer");
  await refused(/lose \/var\/mail\/writer,/);
  await sh("rm /var/mail/writer ~writer/.profile");
  await root.undo(run);
  await sh("test ! -e /home/writer");
}, ROOT);

test(
  "without a skeleton, an empty home is undone and a used one is not",
  async () => {
    await using machine = await startMachine({ prepare: "rm -r /etc/skel" });
    const run = await machine.root.run("DefineUserAccountTask", {
      userName: "bare",
      password: "x",
    });
    await machine.sh("echo kept >~bare/note");
    await assert.rejects(machine.root.undo(run), {
      reason: /lose \/home\/bare\/note,/,
    });
    await machine.sh("rm ~bare/note");
    await machine.root.undo(run);
  },
  ROOT,
);
