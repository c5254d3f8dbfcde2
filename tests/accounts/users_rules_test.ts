// People who change their own accounts are held to what chsh, chfn and passwd would hold them to.
import { assert, shared, test } from "@tickbird/testing";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

async function person(name, flags) {
  const machine = await sharedMachine();
  await machine.addUser(name, flags);
  const socket = await machine.as(name);
  return {
    ...machine,
    socket,
    modify: (data) => socket.run("ModifyUserAccountTask", data, name),
    usermod: (args) => socket.users("usermod", { name, ...args }),
    inputs: async () =>
      (await socket.form("ModifyUserAccountTask", { operands: [name] })).form
        .flatMap((part) => part.name ?? []),
    restrictChfn: (line) =>
      machine.sh(
        `sed -i /^CHFN_RESTRICT/d /etc/login.defs; echo '${line}' >>/etc/login.defs`,
      ),
  };
}

test("a restricted shell is not its user's to change", async () => {
  const { root, sh, entry, modify, usermod, inputs } = await person("jailed");
  const refusal = { code: 403, reason: /restricted/ };
  await assert.rejects(modify({ shell: "/bin/rbash" }), refusal);
  for (const shell of ["/usr/bin/id", "/bin/rbash"]) {
    await sh(`usermod -s ${shell} jailed`);
    await assert.rejects(modify({ shell: "/bin/bash" }), refusal);
    await assert.rejects(usermod({ shell: "/bin/bash" }), refusal);
    assert.equal((await entry("passwd", "jailed"))[6], shell);
    assert.ok(!(await inputs()).includes("shell"));
  }
  await root.run("ModifyUserAccountTask", { shell: "/bin/sh" }, "jailed");
  assert.ok((await inputs()).includes("shell"));
  await modify({ shell: "/bin/bash" });
}, ROOT);

test("an undo is held to the rules that hold by then", async () => {
  const { sh, socket, modify, restrictChfn } = await person("regret");
  const shell = await modify({ shell: "/usr/bin/dash" });
  await sh("cp /etc/shells /srv/shells; sed -i /dash/d /etc/shells");
  await assert.rejects(socket.undo(shell), { code: 403, reason: /restricted/ });
  await sh("cp /srv/shells /etc/shells");
  await socket.undo(shell);

  await restrictChfn("CHFN_RESTRICT frwh");
  const name = await modify({ fullName: "Someone" });
  await restrictChfn("CHFN_RESTRICT rwh");
  await assert.rejects(socket.undo(name), { code: 403, reason: /full name/ });
}, ROOT);

test(
  "each part of one's own comment can be changed just where chfn allows it",
  async () => {
    const { sh, attempt, usermod, restrictChfn } = await person("named");
    await sh(
      "printf 'auth sufficient pam_permit.so\\naccount sufficient pam_permit.so\\n' >/etc/pam.d/chfn",
    );
    const changes = {
      "-f New": "New,1,2,3",
      "-r New": "Old,New,2,3",
      "-w New": "Old,1,New,3",
      "-h New": "Old,1,2,New",
      "-o New": "Old,1,2,3,New",
      "-r umask=0": "Old,umask=0,2,3",
    };
    const outcomes = new Set();
    for (const letters of ["rwh", "frwh", "fw", "yes", "no", undefined]) {
      await restrictChfn(letters ? `CHFN_RESTRICT ${letters}` : "");
      for (const [flag, comment] of Object.entries(changes)) {
        const reset = "usermod -c Old,1,2,3 named";
        const { code } = await attempt(
          `${reset}; setpriv --ruid=named chfn ${flag} named; code=$?; ${reset}; exit $code`,
        );
        const label = `${letters} ${flag}`;
        if (code === 0) await usermod({ comment });
        else await assert.rejects(usermod({ comment }), { code: 403 }, label);
        outcomes.add(code === 0);
      }
    }
    assert.equal(outcomes.size, 2);
  },
  ROOT,
);

test(
  "one's own password is held to PAM's rules, which do not bind root",
  async () => {
    const { root, sh, as, socket, usermod } = await person("picky");
    const change = (oldPassword, password) =>
      socket.run("SetPasswordTask", { oldPassword, password }, "picky");
    const [first, second] = [passwordOf("picky"), "Quite another 77"];
    await assert.rejects(change(first, "aB3$"), { reason: /longer password/ });
    await assert.rejects(usermod({ password: "aB3$" }), {
      code: 400,
      field: "password",
      reason: /at least 6/,
    });

    await sh(
      "sed -i '1i password requisite pam_pwhistory.so remember=3' /etc/pam.d/common-password",
    );
    await change(first, second);
    const used = { reason: /already (been )?used/ };
    await assert.rejects(change(second, first), used);
    await assert.rejects(
      usermod({ old_password: second, password: first }),
      used,
    );
    await assert.rejects(usermod({ password: first }), {
      code: 403,
      field: "old_password",
    });
    await as("picky", second);
    await root.run("SetPasswordTask", { password: "x" }, "picky");
    await as("picky", "x");
  },
  ROOT,
);

test("setting a password is no way round the privilege to unlock", async () => {
  const { sh, socket, grant, entry } = await person("desk");
  await grant("desk", "setPassword");
  await grant("desk", "modifyUser");
  await sh("usermod --lock dana");
  await assert.rejects(
    socket.users("usermod", { name: "dana", password: "Open again 1" }),
    { code: 409, reason: /locked/ },
  );
  assert.match((await entry("shadow", "dana"))[1], /^!/);
}, ROOT);
