// What the system keeps for an account besides its entries, with real cron, logind and PAM.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

const CONTAINER = needs("container");
const sharedMachine = shared(startContainer);

const modify = ({ root }, name, data) =>
  root.run("ModifyUserAccountTask", data, name);

/** A new user whose crontab says, whenever cron starts, whom it ran as. */
async function withCrontab(name) {
  const machine = await sharedMachine();
  await machine.addUser(name);
  await machine.sh(
    `echo '@reboot id -un >/var/tmp/${name}.ran' | crontab -u ${name} -`,
  );
  const runsAs = async () => {
    await machine.sh(
      `rm -f /var/tmp/${name}.ran /run/crond.reboot; systemctl reset-failed cron || true; systemctl restart cron`,
    );
    const user = await until(() => machine.sh(`cat /var/tmp/${name}.ran`));
    await machine.sh("systemctl stop cron");
    await until(async () => (await machine.attempt(`pgrep -u ${user}`)).code);
    return user;
  };
  return { ...machine, runsAs };
}

test(
  "a crontab and subordinate ids follow a new name and uid, and go back",
  async () => {
    const machine = await withCrontab("maiden");
    const { root, sh, runsAs } = machine;
    const ranges = () => sh("sort /etc/subuid; sort /etc/subgid");
    const before = await ranges();
    assert.match(before, /^maiden:/m);
    const run = await modify(machine, "maiden", {
      userName: "married",
      uid: 4500,
    });
    assert.equal(await runsAs(), "married");
    assert.equal(await ranges(), before.replaceAll("maiden:", "married:"));
    await root.undo(run);
    assert.equal(await runsAs(), "maiden");
    assert.equal(await ranges(), before);
  },
  CONTAINER,
);

test(
  "a deleted account leaves no job and no lingering to a namesake",
  async () => {
    const { root, sh, attempt } = await withCrontab("gone");
    await sh(`
    # logind answers only a process that is in one of the container's own units.
    systemd-run --quiet --wait loginctl enable-linger gone
    mkdir /var/spool/cron/atjobs; cd /var/spool/cron/atjobs
    install -o gone /dev/null a0000101c00000; install -o lim /dev/null a0000201c00000`);
    const moved = await root.tasks("preview", {
      task: "ModifyUserAccountTask",
      operands: ["lim"],
      data: { uid: 4600 },
    });
    assert.match(moved.warning, /lim has an at job/);
    const request = {
      task: "DeleteUserAccountTask",
      operands: ["gone"],
      data: { removeFiles: true, endProcesses: true },
    };
    assert.match(
      (await root.tasks("preview", request)).warning,
      /jobs of gone/,
    );
    await root.tasks("run", request);
    assert.deepEqual(
      await root.users("useradd", { name: "gone", password: "x" }),
      { result: "success" },
    );
    assert.match((await attempt("crontab -u gone -l")).stderr, /no crontab/);
    assert.equal(await sh("ls /var/lib/systemd/linger"), "");
    assert.equal(await sh("ls /var/spool/cron/atjobs"), "a0000201c00000");
  },
  CONTAINER,
);

test("a crontab that userdel left passes to nobody", async () => {
  const machine = await withCrontab("former");
  await machine.sh("userdel --remove former");
  const refusal = { field: "userName", reason: /crontabs\/former/ };
  await assert.rejects(
    machine.root.run("DefineUserAccountTask", {
      userName: "former",
      password: "x",
    }),
    refusal,
  );
  await assert.rejects(
    modify(machine, "dana", { userName: "former" }),
    refusal,
  );
}, CONTAINER);

test("a new account that has a crontab by now is not undone", async () => {
  const { root, sh } = await sharedMachine();
  const data = { userName: "eager", password: "x" };
  const run = await root.run("DefineUserAccountTask", data);
  await sh("echo '@daily true' | crontab -u eager -");
  await assert.rejects(root.undo(run), {
    code: 409,
    reason: /crontabs\/eager/,
  });
}, CONTAINER);

test(
  "the files that go by a name are named before it is given up or taken",
  async () => {
    const { root, sh, addUser } = await sharedMachine();
    await addUser("ann");
    await sh(`
    groupadd ops
    printf '%s\\n' 'ann, heir ALL=(ALL) ALL' '%ops, %crew ALL=(ALL) ALL' >/etc/sudoers.d/site
    printf '%s\\n' '# ann' 'ann-marie ALL=(ALL) /home/ann/x' >/etc/sudoers.d/other
    printf '%s\\n' '0 1 * * * root echo ann' >/etc/cron.d/other
    printf '%s\\n' '0 1 * * * ann true' >/etc/cron.d/hers
    echo ann >/etc/at.allow
    mkdir /etc/ssh/keys; touch /etc/ssh/keys/ann /var/mail/heir
    echo 'AuthorizedKeysFile /etc/ssh/keys/%u' >/etc/ssh/sshd_config.d/keys.conf`);
    const hers =
      "/etc/at.allow, /etc/cron.d/hers, /etc/sudoers.d/site, /etc/ssh/keys/ann.";
    const heirs = "it: /etc/sudoers.d/site, /var/mail/heir.";
    const cases = [
      ["DeleteUserAccountTask", ["ann"], {}, `changed: ${hers}`],
      ["ModifyUserAccountTask", ["ann"], { userName: "x" }, `changed: ${hers}`],
      ["ModifyUserAccountTask", ["dana"], { userName: "heir" }, heirs],
      ["DefineUserAccountTask", [], { userName: "heir", password: "x" }, heirs],
      ["DeleteGroupTask", ["ops"], {}, "changed: /etc/sudoers.d/site."],
      [
        "ModifyGroupTask",
        ["ops"],
        { name: "x" },
        "changed: /etc/sudoers.d/site.",
      ],
      ["DefineGroupTask", [], { name: "crew" }, "it: /etc/sudoers.d/site."],
    ];
    for (const [task, operands, data, words] of cases) {
      const request = { task, operands, data };
      const expected = new RegExp(RegExp.escape(words));
      assert.match((await root.tasks("preview", request)).warning, expected);
      assert.match(
        JSON.stringify((await root.tasks("form", request)).form),
        expected,
      );
    }
  },
  CONTAINER,
);

test("a new home has the mode that adduser gives one", async () => {
  const { root, sh } = await sharedMachine();
  for (
    const [index, setting] of ["", "DIR_MODE=0750", 'DIR_MODE = "2751"']
      .entries()
  ) {
    await sh(`
      echo '${setting}' >>/etc/adduser.conf
      adduser --quiet --disabled-password --comment '' theirs${index}`);
    await root.users("useradd", { name: `ours${index}`, password: "x" });
    assert.equal(
      await sh(`stat -c %a /home/ours${index}`),
      await sh(`stat -c %a /home/theirs${index}`),
    );
  }
  assert.equal(await sh("stat -c %a /home/ours0"), "700");
}, CONTAINER);

test(
  "a new password, or an unlock, lets in someone whom faillock had shut out",
  async () => {
    const { root, sh, attempt, addUser } = await sharedMachine();
    await addUser("clumsy");
    await sh(`
    echo 'auth required pam_faillock.so authfail' >/etc/pam.d/su-l
    echo 'auth requisite pam_faillock.so preauth' >/etc/pam.d/su
    printf '%s required pam_permit.so\\n' auth account session >>/etc/pam.d/su`);
    const isShutOut = async () =>
      (await attempt("su clumsy -c true")).code !== 0;
    const mends = [
      () => root.run("SetPasswordTask", { password: "x" }, "clumsy"),
      async () => {
        await root.run("LockUserAccountTask", {}, "clumsy");
        await root.run("UnlockUserAccountTask", {}, "clumsy");
      },
    ];
    for (const mend of mends) {
      await attempt("for try in 1 2 3; do su - clumsy -c true; done");
      assert.ok(await isShutOut());
      await mend();
      assert.equal(await isShutOut(), false);
    }
  },
  CONTAINER,
);
