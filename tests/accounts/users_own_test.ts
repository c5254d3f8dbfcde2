// What people may do to their own accounts, with the real tools and real PAM.
import { assert, shared, test } from "@tickbird/testing";
import { accountFiles, passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const sharedMachine = shared(startMachine);

test(
  "limited access sees only its own, and changes only its comment, shell and password",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("own", "-G dana");
    const own = await machine.as("own");
    assert.deepEqual([
      Object.keys(await own.users("usershow")),
      Object.keys(await own.users("groupshow")),
    ], [["own"], ["dana", "own"]]);
    assert.deepEqual([
      await own.selectors(USERS, { filter: "ada" }),
      await own.selectors(USERS, {
        parent: { category: "GroupCategory", selector: "dana" },
      }),
    ], [[], ["own"]]);
    await assert.rejects(own.attrs(USERS, "ada"), { code: 404 });
    await assert.rejects(own.attrs("SshKeysCategory", "ada"), { code: 404 });

    const before = await accountFiles(machine);
    const forbidden = [
      ["useradd", { name: "x", password: "x" }],
      ["useradd", {}],
      ["userdelete", { name: "lim" }],
      ["groupadd", { name: "x" }],
      ["groupmod", { name: "sudo", add_users: ["own"] }],
      ["groupdelete", { name: "dana" }],
      ["usermod", { name: "ada", comment: "x" }],
      ["usermod", { name: "nosuch", comment: "x" }],
      ...[
        { other_groups: "sudo" },
        { other_groups: "" },
        { group: "sudo" },
        { uid: 4999 },
        { home_dir: "/srv/x" },
        { newname: "x" },
        { expire: "2040-01-01" },
        { change: "2040-01-01" },
      ]
        .map((
          change,
        ) => ["usermod", { name: "own", comment: ",Too", ...change }]),
    ];
    for (const [action, args] of forbidden) {
      await assert.rejects(
        own.users(action, args),
        { code: 403 },
        JSON.stringify(args),
      );
    }
    await assert.rejects(
      own.users("usermod", { name: "own", shell: "/usr/bin/id" }),
      { code: 400, field: "shell" },
    );
    assert.equal(await accountFiles(machine), before);

    await own.users("usermod", {
      name: "own",
      comment: ",Room 1",
      shell: "/bin/sh",
      password: "Second one",
    });
    assert.deepEqual((await machine.entry("passwd", "own")).slice(4), [
      ",Room 1",
      "/home/own",
      "/bin/sh",
    ]);
    await assert.rejects(
      own.run("SetPasswordTask", { password: "Third one" }, "own"),
      { field: "oldPassword" },
    );
    await own.run("SetPasswordTask", {
      oldPassword: "Second one",
      password: "Third one",
    }, "own");
    await machine.as("own", "Third one");
  },
  ROOT,
);

test(
  "nobody can lock, expire, delete or demote themselves, or delete root",
  async () => {
    const machine = await sharedMachine();
    const [ada, before] = [
      await machine.as("ada"),
      await accountFiles(machine),
    ];
    const attempts = [
      ["LockUserAccountTask", {}, "lim", "ada"],
      ["SetExpiryTask", { expires: "2020-01-01" }, "ada"],
      ["DeleteUserAccountTask", {}, "ada"],
      ["DeleteUserAccountTask", {}, "root"],
      ["ModifyUserAccountTask", { groups: [] }, "ada"],
      ["ModifyUserAccountTask", { shell: "/usr/sbin/nologin" }, "ada"],
      ["ModifyUserAccountTask", { userName: "toor" }, "root"],
      ["ModifyGroupTask", { members: ["lim"] }, "sudo"],
      ["ModifyGroupTask", { remove: ["ada"] }, "sudo"],
      ["ModifyGroupTask", { name: "former" }, "sudo"],
      ["DeleteGroupTask", {}, "sudo"],
    ];
    for (const attempt of attempts) {
      await assert.rejects(
        ada.run(...attempt),
        { code: 403 },
        JSON.stringify(attempt),
      );
    }
    await assert.rejects(ada.users("userdelete", { name: "ada" }), {
      code: 403,
    });
    await assert.rejects(
      ada.users("usermod", { name: "ada", expire: "2020-01-01" }),
      { code: 403 },
    );
    assert.equal(await accountFiles(machine), before);
    const log = await ada.list("ActivityCategory", { filter: "Refused" });
    assert.equal(
      log.filter(({ attrs }) => attrs.user === "ada").length,
      attempts.length + 2,
    );
  },
  ROOT,
);

test(
  "one's own password keeps its minimum age, which does not bind an administrator's reset",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("hasty");
    await machine.sh("chage -m 5 hasty");
    const hasty = await machine.as("hasty");
    const refusal = { code: 409, reason: /too recently.*again on \d{4}-/ };
    await assert.rejects(
      hasty.run("SetPasswordTask", {
        oldPassword: passwordOf("hasty"),
        password: "Soon",
      }, "hasty"),
      refusal,
    );
    await assert.rejects(
      hasty.users("usermod", { name: "hasty", password: "Soon" }),
      refusal,
    );
    await machine.root.run("SetPasswordTask", { password: "Reset" }, "hasty");
    await machine.sh("chage -d $(($(date +%s) / 86400 - 5)) hasty");
    await (await machine.as("hasty", "Reset")).users("usermod", {
      name: "hasty",
      password: "In time",
    });
    await machine.as("hasty", "In time");
  },
  ROOT,
);

test(
  "the present password is checked whenever it is given, and an administrator is not asked for it",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("chief", "-G sudo");
    const chief = await machine.as("chief");
    await assert.rejects(
      chief.users("usermod", {
        name: "chief",
        password: "Next",
        old_password: "Wrong",
      }),
      { reason: /present password/ },
    );
    await chief.run("SetPasswordTask", { password: "Next" }, "chief");
    await machine.as("chief", "Next");
  },
  ROOT,
);

test("no shelf offers to lock or delete oneself or root", async () => {
  const ada = await (await sharedMachine()).as("ada");
  const offered = async (...selectors) =>
    (await ada.view("shelf", { category: USERS, selectors })).tasks.map((
      { label },
    ) => label).filter((label) => /^(Lock|Delete)/.test(label));
  assert.deepEqual(await offered("lim"), [
    "Lock Account",
    "Delete User Account",
  ]);
  assert.deepEqual([
    await offered("ada"),
    await offered("root"),
    await offered("lim", "ada"),
  ], [[], [], []]);
}, ROOT);
