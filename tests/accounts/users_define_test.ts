// Defining users, with the real tools and real PAM.
import { assert, shared, test } from "@tickbird/testing";
import { accountFiles, passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const sharedMachine = shared(startMachine);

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
          "/usr/sbin/useradd --create-home --key=HOME_MODE=0700 --shell=/bin/bash -- audited",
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
