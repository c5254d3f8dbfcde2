// User accounts, with the real tools and real PAM.
import { assert, shared, test, until } from "@tickbird/testing";
import { passwordOf, startMachine } from "./support/machine.ts";
import { needs } from "./support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const sharedMachine = shared(startMachine);
const accountFiles = (machine) =>
  machine.sh("cat /etc/passwd /etc/shadow /etc/group /etc/gshadow | md5sum");

/** The ways to define a user. Each gives the error's field under the Task's own name for it. */
function routes(machine) {
  const wire = ({ userName, fullName, password }) => ({
    name: userName,
    comment: fullName,
    password,
  });
  const rename = (error) =>
    Promise.reject({
      ...error,
      field: { name: "userName", comment: "fullName" }[error.field] ??
        error.field,
    });
  return {
    task: (data) => machine.root.run("DefineUserAccountTask", data),
    socket: (data) => machine.root.users("useradd", wire(data)).catch(rename),
    async rest(data) {
      const { status, args } = await machine.rest("sysadm/users", {
        auth: machine.root.token,
        body: { action: "useradd", ...wire(data) },
      });
      return status === 200 ? args : rename(args);
    },
  };
}

test(
  "useradd makes an account that can sign in, and usershow shows every field",
  async () => {
    const machine = await sharedMachine();
    const body = {
      ...{
        action: "useradd",
        name: "full",
        password: "pa:ss wörd",
        uid: "4321",
        comment: "Doe, J.,Room 1",
        group: "users",
      },
      ...{
        other_groups: "lim,dana",
        home_dir: "/srv/full/",
        shell: "/bin/sh",
        expire: "01-jan-2130",
        change: "2039-06-01",
        class: "",
      },
    };
    const { status, args } = await machine.rest("sysadm/users", {
      auth: ["ada", passwordOf("ada")],
      body,
    });
    assert.deepEqual([status, args], [200, { result: "success" }]);
    assert.equal(
      await machine.sh("stat -c %U /srv/full; id -Gn full"),
      "full\nusers lim dana",
    );
    const entry = {
      ...{
        name: "full",
        uid: "4321",
        gid: "100",
        comment: "Doe, J.,Room 1",
        home_dir: "/srv/full",
        shell: "/bin/sh",
        class: "",
      },
      ...{
        expire: `${Date.parse("2130-01-01") / 1000}`,
        change: `${Date.parse("2039-06-01") / 1000}`,
      },
    };
    assert.deepEqual(
      await (await machine.as("full", "pa:ss wörd")).users("usershow"),
      { full: { ...entry, canremove: "false" } },
    );
    assert.deepEqual((await machine.root.users("usershow")).full, entry);
  },
  ROOT,
);

test(
  "each command is in the audit log, and no secret is in the state, a log or a reply",
  async () => {
    const machine = await sharedMachine();
    const data = { userName: "audited", password: "canary-8c1f" };
    const preview = await machine.root.tasks("preview", {
      task: "DefineUserAccountTask",
      data,
    });
    const { run } = await (await machine.as("ada")).run(
      "DefineUserAccountTask",
      data,
    );
    const entry = await machine.root.tasks("status", { run });
    assert.deepEqual(
      entry.steps.map((
        { argv, stdin, state },
      ) => [argv.join(" "), stdin, state]),
      [
        [
          "/usr/sbin/useradd --create-home --shell=/bin/bash -- audited",
          undefined,
          "done",
        ],
        ["/usr/sbin/chpasswd", "audited:********\n", "done"],
      ],
    );
    assert.deepEqual(
      preview.steps.map(({ argv }) => argv),
      entry.steps.map(({ argv }) => argv),
    );
    assert.deepEqual([entry.user, entry.address, entry.plugin, entry.outcome], [
      "ada",
      "127.0.0.1",
      "tickbird.accounts",
      "succeeded",
    ]);
    const hash = (await machine.entry("shadow", "audited"))[1];
    const everything = JSON.stringify([
      preview,
      entry,
      machine.output,
      await machine.root.list(USERS),
      await machine.root.list("ActivityCategory"),
    ]) +
      await machine.sh(
        `cat ${machine.state}/database/tickbird.db* | tr -cd '[:print:]'`,
      );
    assert.deepEqual(
      ["audited", data.password, hash].map((text) => everything.includes(text)),
      [true, false, false],
    );
  },
  ROOT,
);

test(
  "names, full names and passwords are held to the same rules on every route",
  async () => {
    const machine = await sharedMachine();
    const refusals = [
      ...[
        "-rf",
        "a:b",
        "",
        "a b",
        "a/b",
        "..",
        "123",
        "é",
        "a\n",
        "x".repeat(33),
        "ada",
        "sudo",
      ].map((userName) => [{ userName }, "userName"]),
      ...["Ops: night", "two\nlines", "nul\0", "\ud800"].map((
        fullName,
      ) => [{ fullName }, "fullName"]),
      ...["", "x\nroot:mine", "x\r", "cut\0short", "é".repeat(256), "\ud800"]
        .map((password) => [{ password }, "password"]),
    ];
    for (const [route, define] of Object.entries(routes(machine))) {
      const before = await accountFiles(machine);
      for (const [bad, field] of refusals) {
        await assert.rejects(
          define({ userName: "fine", password: "x", ...bad }),
          (error) => {
            assert.deepEqual(
              [
                error.field,
                [400, 409].includes(error.code),
                error.reason.length > 10,
              ],
              [field, true, true],
              JSON.stringify([route, bad]),
            );
            return true;
          },
        );
      }
      assert.equal(await accountFiles(machine), before);
      for (
        const [userName, fullName] of [[`john.${route}`, "Γιώργος 李"], [
          `pc01${route}$`,
          "<img src=x>",
        ], [`Dash-${route}`, "-r $(id) {name}"]]
      ) {
        await define({ userName, fullName, password: "x" });
        assert.deepEqual([
          (await machine.entry("passwd", userName))[4],
          (await machine.root.attrs(USERS, userName)).fullName,
        ], [fullName, fullName]);
      }
    }
  },
  ROOT,
);

test("the longest password that is taken is taken whole", async () => {
  const machine = await sharedMachine();
  const password = `${"é".repeat(255)}z`;
  await machine.root.users("useradd", { name: "long", password });
  await machine.as("long", password);
  await assert.rejects(machine.as("long", password.slice(0, -1)), {
    code: 401,
  });
}, ROOT);

test("what only FreeBSD has is refused, with the reason", async () => {
  const { root, sh } = await sharedMachine();
  const add = (more) =>
    root.users("useradd", { name: "bsd", password: "x", ...more });
  await assert.rejects(add({ class: "staff" }), {
    code: 400,
    field: "class",
    reason: /Linux has no login classes/,
  });
  await assert.rejects(add({ personacrypt_init: "da0" }), {
    code: 400,
    field: "personacrypt_init",
    reason: /Linux has no/,
  });
  const removable = await sh(
    "for d in /sys/block/*; do if [ $(cat $d/removable) = 1 ] && [[ $d != */sr* ]]; then basename $d; fi; done",
  );
  assert.deepEqual(
    Object.keys(await root.users("personacrypt_listdevs")),
    removable.split("\n").filter(Boolean),
  );
}, ROOT);

test(
  "usermod changes every field, moves the files, and can be undone whole",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("before", "-G lim -c 'Old,,,'");
    await machine.sh("su before -c 'echo kept >~/note'");
    const files = await machine.sh(
      "sort /etc/passwd /etc/shadow /etc/group /etc/gshadow",
    );
    await machine.root.users("usermod", {
      ...{
        name: "before",
        newname: "after",
        comment: "New",
        uid: 4400,
        shell: "/bin/sh",
        other_groups: ["dana"],
      },
      ...{ home_dir: "/srv/after", expire: 1893456000, change: "2030-06-01" },
    });
    assert.match(
      await machine.sh(
        "getent passwd after; id -Gn after; stat -c %u /srv/after/note",
      ),
      /^after:x:4400:\d+:New:\/srv\/after:\/bin\/sh\nafter dana\n4400$/,
    );
    assert.equal((await machine.entry("shadow", "after"))[7], "21915");
    assert.match(
      await machine.sh("chage -l after"),
      /Password expires\s*: Jun 01, 2030/,
    );

    const [{ selector: run }] = await machine.root.list("ActivityCategory", {
      sort: "-started",
      limit: 1,
    });
    await machine.root.undo({ run });
    assert.equal(
      await machine.sh("sort /etc/passwd /etc/shadow /etc/group /etc/gshadow"),
      files,
    );
    assert.equal(await machine.sh("stat -c %U /home/before/note"), "before");
  },
  ROOT,
);

test(
  "sending back what usershow gave changes nothing, and 0 clears a date",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("echo", "-e 2031-01-01 -c 'E,,,'");
    await machine.sh("chage -M 400 echo");
    const shown = async () => (await machine.root.users("usershow")).echo;
    for (
      const prepare of [
        () => {},
        () => machine.root.run("ForcePasswordChangeTask", {}, "echo"),
        () => machine.root.run("LockUserAccountTask", {}, "echo"),
      ]
    ) {
      await prepare();
      const [{ gid: group, ...entry }, before] = [
        await shown(),
        await accountFiles(machine),
      ];
      await machine.root.users("usermod", { ...entry, group });
      assert.equal(await accountFiles(machine), before);
    }
    await machine.root.run("UnlockUserAccountTask", {}, "echo");
    await machine.root.users("usermod", { name: "echo", expire: "2032-01-01" });
    await machine.root.users("usermod", {
      name: "echo",
      expire: "0",
      change: 0,
    });
    assert.deepEqual([(await shown()).expire, (await shown()).change], [
      "0",
      "0",
    ]);
  },
  ROOT,
);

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
      ["personacrypt_listdevs", {}],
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
        ) => ["usermod", { name: "own", comment: "Too", ...change }]),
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
      comment: "Me",
      shell: "/bin/sh",
      password: "Second one",
    });
    assert.deepEqual((await machine.entry("passwd", "own")).slice(4), [
      "Me",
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

test(
  "many accounts are locked and unlocked at once, and unlocking never leaves an empty password",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("hashed", "-e 2035-01-01");
    await machine.sh("useradd never; useradd starred -p '*'");
    const names = ["hashed", "never", "starred"];
    const shadow = () => machine.sh(`getent shadow ${names.join(" ")}`);
    const before = await shadow();
    const lock = await machine.root.run("LockUserAccountTask", {}, ...names);
    assert.match(lock.warning, /hashed \(2035-01-01\)/);
    for (const name of names) {
      assert.equal((await machine.root.attrs(USERS, name)).state, "locked");
    }
    await assert.rejects(
      machine.root.users("usermod", { name: "hashed", expire: "0" }),
      { code: 409, reason: /locked/ },
    );
    await machine.root.undo(lock);
    assert.equal(await shadow(), before);

    await machine.root.run("LockUserAccountTask", {}, ...names);
    await machine.root.run("UnlockUserAccountTask", {}, ...names);
    assert.deepEqual([
      (await machine.entry("shadow", "never"))[1],
      (await machine.entry("shadow", "starred"))[1],
    ], ["!", "*"]);
    await machine.as("hashed");
  },
  ROOT,
);

test("expiry and ageing are set and undone", async () => {
  const machine = await sharedMachine();
  await machine.addUser("aged");
  const before = await machine.entry("shadow", "aged");
  const run = await machine.root.run("SetExpiryTask", {
    expires: "2030-01-01",
    maxDays: "90",
    warnDays: "",
    inactiveDays: 3,
  }, "aged");
  assert.deepEqual((await machine.entry("shadow", "aged")).slice(3, 8), [
    before[3],
    "90",
    "",
    "3",
    "21915",
  ]);
  await machine.root.undo(run);
  assert.deepEqual(await machine.entry("shadow", "aged"), before);
}, ROOT);

test(
  "a user with running processes is deleted only on being told to end them",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("busy");
    await machine.sh(
      "setsid -f setpriv --reuid=busy --regid=busy --clear-groups sleep 600 >/dev/null 2>&1 </dev/null",
    );
    await until(async () =>
      (await machine.processes()).some(({ args }) => args === "sleep 600")
    );
    await assert.rejects(machine.root.users("userdelete", { name: "busy" }), {
      code: 409,
      field: "end_processes",
      reason: /running process: sleep \(\d+\)/,
    });
    await assert.rejects(
      machine.root.users("usermod", { name: "busy", newname: "idle" }),
      { code: 409, reason: /sleep/ },
    );
    assert.equal(
      await machine.sh("id -un busy; ls -d /home/busy"),
      "busy\n/home/busy",
    );
    const { form } = await machine.root.form("DeleteUserAccountTask", {
      operands: ["busy"],
    });
    assert.ok(form.some(({ name }) => name === "endProcesses"));
    await machine.root.run("DeleteUserAccountTask", {
      endProcesses: true,
      removeFiles: true,
    }, "busy");
    assert.deepEqual([
      await machine.entry("passwd", "busy"),
      await machine.sh("ls /home | grep -c busy || true"),
    ], [undefined, "0"]);
  },
  ROOT,
);

test(
  "files stay, with the reason, where a home is not that user's alone",
  async () => {
    const machine = await sharedMachine();
    await machine.sh(`
    useradd -m -d /srv/both one; useradd -d /srv//both/ two 2>/dev/null
    useradd -m -d /srv/outer outer; useradd -m -d /srv/outer/inner inner
    mkdir /srv/theirs; useradd -d /srv/theirs guest 2>/dev/null
    useradd -m -d /srv/real real; ln -s real /srv/alias; useradd -d /srv/alias alias 2>/dev/null
    useradd -m -d /srv/target target; ln -s target /srv/pointer; useradd -d /srv/pointer pointer 2>/dev/null
    useradd -m keeper; useradd -m goner`);
    const reasons = {
      one: /home of two/,
      outer: /home of inner/,
      guest: /not belong to guest alone/,
      alias: /not a plain folder/,
      target: /home of pointer/,
    };
    for (const [name, reason] of Object.entries(reasons)) {
      assert.match(
        (await machine.root.users("userdelete", { name })).warning ?? "",
        reason,
        name,
      );
    }
    await machine.root.users("userdelete", {
      name: "keeper",
      clean_home: "false",
    });
    assert.deepEqual(
      await machine.root.users("userdelete", { name: "goner" }),
      { result: "success" },
    );
    await machine.sh(
      "ls /srv/both /srv/outer/inner /srv/theirs /srv/alias/ /srv/pointer/ /home/keeper; test ! -e /home/goner",
    );
    await assert.rejects(
      machine.root.users("useradd", { name: "keeper", password: "x" }),
      { field: "name", reason: /\/home\/keeper already exists/ },
    );
    const adoption = await machine.root.run("DefineUserAccountTask", {
      userName: "keeper",
      password: "x",
      home: "/home/keeper",
    });
    await machine.root.undo(adoption);
    await machine.sh("ls /home/keeper");
  },
  ROOT,
);

test(
  "a held lock gives a clear busy and no half-made account; ten at once get ten uids",
  async () => {
    await using machine = await startMachine();
    await machine.sh("printf 1 >/etc/passwd.lock");
    await assert.rejects(
      machine.root.users("useradd", { name: "half", password: "x" }),
      { code: 409, reason: /busy/ },
    );
    assert.equal(
      await machine.sh(
        "grep -l half /etc/{passwd,shadow,group,gshadow} || true; ls /home | grep half || true",
      ),
      "",
    );
    await machine.sh("rm /etc/passwd.lock");

    const names = Array.from({ length: 10 }, (_, index) => `ten${index}`);
    await Promise.all(
      names.map((name) =>
        machine.root.users("useradd", { name, password: "x" })
      ),
    );
    const shown = await machine.root.users("usershow");
    assert.equal(new Set(names.map((name) => shown[name].uid)).size, 10);
    const twins = await Promise.allSettled(
      ["first", "second"].map((password) =>
        machine.root.users("useradd", { name: "twin", password })
      ),
    );
    assert.deepEqual(twins.map(({ status }) => status).toSorted(), [
      "fulfilled",
      "rejected",
    ]);
    await machine.as(
      "twin",
      twins[0].status === "fulfilled" ? "first" : "second",
    );
    await machine.sh("pwck -rq; grpck -r");
  },
  ROOT,
);

test(
  "when the password cannot be set, the new account is taken away again",
  async () => {
    await using machine = await startMachine({
      prepare: "echo 'password requisite pam_deny.so' >/etc/pam.d/chpasswd",
    });
    const before = await accountFiles(machine);
    const { run, code } = await machine.root.users("useradd", {
      name: "brief",
      password: "x",
    }).catch((error) => error);
    const { steps } = await machine.root.tasks("status", { run });
    assert.deepEqual([
      code,
      ...steps.map(({ command, state }) => `${command} ${state}`),
    ], [
      500,
      "addUser reversed",
      "setFirstPassword failed",
      "removeNewUser done",
    ]);
    assert.deepEqual([
      await accountFiles(machine),
      await machine.sh("ls /home | grep brief || true"),
    ], [before, ""]);
  },
  ROOT,
);
