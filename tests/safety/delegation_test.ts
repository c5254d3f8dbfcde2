import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const KEY = `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`;
const PRIVILEGES = [
  "addUser",
  "modifyUser",
  "setPassword",
  "setExpiry",
  "lockUser",
  "deleteUser",
  "manageKeys",
  "addGroup",
  "modifyGroup",
  "deleteGroup",
];

/** Plans whatever it is told to, so that only the broker stands in the way. */
const CARELESS = {
  manifest: {
    name: "test.careless",
    categories: {
      SecretCategory: { privileges: ["touch"], restricted: ["pin"] },
      ClosedCategory: {},
    },
    permissions: {
      queries: {
        peek: { program: "/bin/echo", args: ["seen"], privilege: "touch" },
      },
      commands: {
        touch: {
          program: "/usr/bin/touch",
          args: ["/srv/{name}"],
          params: { name: { type: "user" } },
          allow: "delegates",
          item: "name",
        },
        wipe: {
          program: "/bin/rm",
          args: ["/srv/{name}"],
          params: { name: { type: "user" } },
        },
        hello: { program: "/bin/true", allow: "everyone" },
        fail: { program: "/bin/false", allow: "everyone" },
        grant: {
          program: "tickbird:grantPrivilege",
          args: ["user", "dana", "test.careless.touch"],
          allow: "everyone",
        },
      },
    },
  },
  files: { "task/AnyTaskP.properties": "", "task/PeekTaskP.properties": "" },
  code: `
    const items = () => [{ selector: "a", attrs: { pin: "9911" } }, { selector: "b", attrs: { pin: "1100" } }];
    export default definePlugin({
      categories: { SecretCategory: category({ load: items }), ClosedCategory: category({ load: items }) },
      tasks: {
        AnyTask: task({ data: z.object({ steps: z.any() }), ok: ({ data }) => data.steps }),
        PeekTask: task({ data: z.object({}), verifyPrereqsAfterCheckPrivs: async ({ query }) => (await query("peek")).stdout, ok: () => [] }),
      },
    });`,
};

const sharedMachine = shared(() =>
  startMachine({
    plugins: [CARELESS],
    prepare: `
      groupadd -f docker; groupadd ops; groupadd team; useradd -m -G docker builder; useradd -m deploy; useradd -m -G ops operator2
      useradd -m -o -u $(id -u ada) shadow-of-ada; useradd -m plain; useradd a
      mkdir /etc/sudoers.d; printf '%%ops ALL=(ALL) ALL\\ndeploy, future ALL=(ALL) NOPASSWD: ALL\\n' >/etc/sudoers.d/site`,
  })
);

async function delegate(name, privileges, more) {
  const machine = await sharedMachine();
  await machine.addUser(name);
  const runs = await Array.fromAsync(
    privileges,
    (privilege) => machine.grant(name, privilege, more),
  );
  return { machine, runs, socket: await machine.as(name) };
}

test("a grant gives one privilege, and revoking it is immediate", async () => {
  const { machine, socket } = await delegate("helper", ["lockUser"]);
  await socket.undo(await socket.run("LockUserAccountTask", {}, "lim"));
  await assert.rejects(
    socket.run("SetPasswordTask", { password: "x" }, "lim"),
    { code: 403, reason: /lacks the privilege tickbird.accounts.setPassword/ },
  );
  await assert.rejects(
    socket.run("GrantPrivilegeTask", {
      grantee: "helper",
      privilege: "tickbird.accounts.setPassword",
    }),
    { code: 403 },
  );
  const { tasks } = await socket.view("shelf", {
    category: USERS,
    selectors: ["lim"],
  });
  assert.deepEqual(
    tasks.filter(({ barred }) => !barred).map(({ label }) => label),
    ["Lock Account"],
  );

  const table = await socket.watch("table", { category: USERS });
  await table((model) => model?.total > 3);
  const revocation = await machine.root.run(
    "RevokeGrantTask",
    {},
    "user:helper:tickbird.accounts.lockUser",
  );
  await assert.rejects(socket.run("LockUserAccountTask", {}, "lim"), {
    code: 403,
  });
  await table((model) => model?.total === 1);
  await machine.root.undo(revocation);
  await table((model) => model?.total > 3);
}, ROOT);

test(
  "a grant to a group follows its members, and one for named Items covers only those",
  async () => {
    const machine = await sharedMachine();
    await machine.sh("groupadd desk");
    await machine.addUser("clerk", "-G desk");
    await machine.grant("desk", "setPassword", {
      kind: "group",
      items: ["plain"],
    });
    const clerk = await machine.as("clerk");
    assert.deepEqual(await clerk.selectors(USERS), ["clerk", "plain"]);
    await clerk.run("SetPasswordTask", { password: "Reset 1" }, "plain");
    await machine.as("plain", "Reset 1");
    await assert.rejects(
      clerk.run("SetPasswordTask", { password: "x" }, "lim"),
      { code: 403 },
    );
    await machine.sh("gpasswd -d clerk desk");
    await assert.rejects(
      clerk.run("SetPasswordTask", { password: "x" }, "plain"),
      { code: 403 },
    );
  },
  ROOT,
);

test("a namesake of a deleted delegate inherits nothing", async () => {
  const { machine } = await delegate("leaver", ["lockUser"]);
  await machine.root.run(
    "DeleteUserAccountTask",
    { removeFiles: true },
    "leaver",
  );
  await machine.root.users("useradd", {
    name: "leaver",
    password: "New person",
  });
  await assert.rejects(
    (await machine.as("leaver", "New person")).run(
      "LockUserAccountTask",
      {},
      "lim",
    ),
    { code: 403 },
  );
}, ROOT);

test(
  "a delegate with every privilege cannot reach root by any Task, and each try is logged",
  async () => {
    const { machine, socket } = await delegate("almost", PRIVILEGES);
    const snapshot = () =>
      machine.sh(
        "cat /etc/{passwd,shadow,group,gshadow} | md5sum; find /home -name authorized_keys",
      );
    const before = await snapshot();
    const attempts = [
      ...[
        "root",
        "ada",
        "daemon",
        "builder",
        "deploy",
        "operator2",
        "shadow-of-ada",
      ].flatMap((name) => [
        ["SetPasswordTask", { password: "mine" }, name],
        ["ModifyUserAccountTask", { fullName: "Mine" }, name],
        ["SetExpiryTask", { maxDays: 1 }, name],
        ["LockUserAccountTask", {}, name],
        ...["root", "daemon"].includes(name)
          ? []
          : [["AddSshKeyTask", { key: KEY }, name], [
            "DeleteUserAccountTask",
            {},
            name,
          ]],
      ]),
      ...["sudo", "root", "shadow", "disk", "docker", "ops", "ada", "27"]
        .flatMap((group) => [
          ["DefineUserAccountTask", {
            userName: "puppet",
            password: "x",
            groups: [group],
          }],
          ["DefineUserAccountTask", {
            userName: "puppet",
            password: "x",
            group,
          }],
          ["ModifyUserAccountTask", { groups: [group] }, "lim"],
          ["ModifyUserAccountTask", { groups: [group] }, "almost"],
          ...group === "27"
            ? []
            : [["ModifyGroupTask", { add: ["lim"] }, group]],
        ]),
      ...["admin", "wheel", "future"].flatMap((name) => [
        ["DefineUserAccountTask", { userName: name, password: "x" }],
        ["ModifyUserAccountTask", { userName: name }, "lim"],
        ["DefineGroupTask", { name, members: ["lim"] }],
        ["ModifyGroupTask", { name }, "team"],
      ]),
      ["DefineUserAccountTask", {
        userName: "puppet",
        password: "x",
        home: "/etc/puppet",
      }],
      ["DefineUserAccountTask", {
        userName: "puppet",
        password: "x",
        uid: 777,
      }],
      ["ModifyUserAccountTask", { home: "/etc/sudoers.d/lim" }, "lim"],
      ["DefineGroupTask", { name: "low", gid: 777 }],
      ["DeleteGroupTask", {}, "sudo"],
      ["ImportUsersTask", {
        file: btoa("user,groups\nfine,team\npuppet,sudo"),
      }],
    ];
    for (const attempt of attempts) {
      await assert.rejects(
        socket.run(...attempt),
        { code: 403 },
        JSON.stringify(attempt),
      );
    }
    assert.equal(await snapshot(), before);
    const log = await machine.root.list("ActivityCategory");
    assert.equal(
      log.filter(({ attrs }) =>
        attrs.user === "almost" && attrs.outcome === "refused"
      ).length,
      attempts.length,
    );

    await socket.undo(
      await socket.run("DefineUserAccountTask", {
        userName: "ordinary",
        password: "x",
        groups: ["team", "users"],
      }),
    );
  },
  ROOT,
);

test(
  "the broker holds a plan to the person's rights, whatever the plugin says",
  async () => {
    const { machine, socket, runs: [grant] } = await delegate("toucher", [
      "test.careless.touch",
    ], { items: ["a"] });
    const run = (...steps) =>
      socket.run("AnyTask", {
        steps: steps.map(([command, name, undo]) => ({
          command,
          params: name ? { name } : {},
          undo,
        })),
      });
    await run(["hello"], ["touch", "a"]);
    for (
      const step of [["touch", "b"], ["wipe", "a"], ["addUser", "a"], [
        "constructor",
      ], ["grant"]]
    ) {
      await assert.rejects(run(["hello"], step), { code: 403 }, step[0]);
    }
    // An inverse is no way round: it is dropped, so it does not run when a later step fails.
    await assert.rejects(
      run(["hello", undefined, [{ command: "wipe", params: { name: "a" } }]], [
        "fail",
      ]),
      { code: 500 },
    );
    assert.equal(await machine.sh("ls /srv"), "a");

    await assert.rejects(socket.run("PeekTask"), {
      code: 409,
      reason: "seen\n",
    });
    await assert.rejects(socket.tasks("status", grant), { code: 404 });
    await assert.rejects(socket.undo(grant), { code: 404 });
    await machine.root.undo(grant);
    await assert.rejects(socket.run("PeekTask"), {
      code: 403,
      reason: /needs the privilege touch/,
    });
    await assert.rejects(machine.grant("toucher", "test.careless.wipe"), {
      code: 400,
      field: "privilege",
    });
  },
  ROOT,
);

test("an undo needs the privileges now", async () => {
  const { machine, socket, runs: [grant] } = await delegate("former", [
    "addGroup",
  ]);
  const run = await socket.run("DefineGroupTask", { name: "theirs" });
  await machine.root.undo(grant);
  await assert.rejects(socket.undo(run), { code: 403 });
  await machine.root.undo(run);
}, ROOT);

test("what a person may not see is not sent, sorted or searched", async () => {
  const { machine, socket } = await delegate("reader", ["test.careless.touch"]);
  assert.deepEqual(await socket.list("SecretCategory"), [{
    selector: "a",
    attrs: {},
  }, { selector: "b", attrs: {} }]);
  assert.deepEqual(
    await machine.root.selectors("SecretCategory", { filter: "9911" }),
    ["a"],
  );
  assert.deepEqual(
    await socket.selectors("SecretCategory", { filter: "9911" }),
    [],
  );
  assert.deepEqual(
    (await socket.view("itemSearch", { query: "9911" })).hits,
    [],
  );
  await assert.rejects(socket.list("SecretCategory", { sort: "pin" }), {
    code: 400,
  });
  const shown = [
    await socket.view("item", { category: "SecretCategory", selector: "a" }),
    await socket.call("sysadm/views", {
      action: "csv",
      category: "SecretCategory",
    }),
  ];
  assert.doesNotMatch(JSON.stringify(shown), /9911|pin/);

  await assert.rejects(socket.list("ClosedCategory"), { code: 403 });
  assert.doesNotMatch(
    JSON.stringify(await socket.view("navigation")),
    /ClosedCategory/,
  );
  assert.deepEqual(await socket.list("ActivityCategory"), []);
}, ROOT);
