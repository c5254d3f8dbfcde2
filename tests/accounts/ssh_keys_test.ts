import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { configureSshd, letsIn, newKey } from "./ssh_server.ts";

const NEEDS = needs("root", "ssh-keygen");
const sharedMachine = shared(startMachine);

test(
  "removing one key leaves the owner, the mode and every other byte",
  async () => {
    const machine = await sharedMachine();
    const { root, sh } = machine;
    const [first, second] = [
      await newKey(machine, "first"),
      await newKey(machine, "second"),
    ];
    const file = "/home/dana/.ssh/authorized_keys";
    const kept = String
      .raw`# J\xf6rg, once: ${first.line}\n\nfrom="192.0.2.*" ${second.line}`;
    await sh(
      `install -d -o dana /home/dana/.ssh; printf '${first.line}\n${kept}' >${file}; chown dana:dana ${file}; chmod 640 ${file}`,
    );
    const { keyCount, fingerprint0, options1 } = await root.attrs(
      "SshKeysCategory",
      "dana",
    );
    assert.deepEqual([keyCount, fingerprint0, options1], [
      2,
      first.fingerprint,
      'from="192.0.2.*"',
    ]);

    const run = await root.run("RemoveSshKeyTask", {
      fingerprint: first.fingerprint,
    }, "dana");
    await sh(`printf '${kept}' | cmp - ${file}`);
    assert.equal(await sh(`stat -c '%U:%G %a' ${file}`), "dana:dana 640");
    await root.undo(run);
    await sh(`printf '${kept}\n${first.line}\n' | cmp - ${file}`);
  },
  NEEDS,
);

test(
  "a key file that is a symlink is neither read nor written with root's rights",
  async () => {
    const machine = await sharedMachine();
    const { root, sh } = machine;
    const key = await newKey(machine, "third");
    await machine.addUser("sly");
    await sh(
      "echo canary >/srv/roots; su sly -c 'mkdir ~/.ssh; ln -s /srv/roots ~/.ssh/authorized_keys'",
    );
    await assert.rejects(
      root.run("AddSshKeyTask", { key: key.line }, "sly"),
      /Permission denied/,
    );
    await sh(`echo '${key.line}' >>/srv/roots`);
    await assert.rejects(
      root.run("RemoveSshKeyTask", { fingerprint: key.fingerprint }, "sly"),
      /Permission denied/,
    );
    assert.equal(await sh("cat /srv/roots"), `canary\n${key.line}`);
    await sh("chmod 600 /srv/roots");
    assert.match(
      (await root.attrs("SshKeysCategory", "sly")).unreadable,
      /Permission denied/,
    );
  },
  NEEDS,
);

test("what is not one whole public key is refused, and says why", async () => {
  const machine = await sharedMachine();
  const key = await newKey(machine, "fourth");
  const add = (text) => machine.root.run("AddSshKeyTask", { key: text }, "ada");
  await assert.rejects(add(await machine.sh("cat /srv/fourth")), {
    field: "key",
    reason: /private key/,
  });
  await assert.rejects(add(key.line.slice(0, 60)), {
    field: "key",
    reason: /not a whole public key/,
  });
  await assert.rejects(add(`${key.line}\n${key.line}`), {
    field: "key",
    reason: /one key/,
  });
  await add(` ${key.line}\r\n`);
  await assert.rejects(add(key.line), { code: 409, reason: /already there/ });
  assert.equal(
    await machine.sh("stat -c '%U %a' /home/ada/.ssh{,/authorized_keys}"),
    "ada 700\nada 600",
  );
}, NEEDS);

test(
  "a user's own key lets them in through a real sshd, and a lock keeps them out",
  async () => {
    const machine = await sharedMachine();
    const { root } = machine;
    const [key, lim] = [
      await newKey(machine, "login"),
      await machine.as("lim"),
    ];
    await lim.run("AddSshKeyTask", { key: key.line }, "lim");
    await assert.rejects(lim.run("AddSshKeyTask", { key: key.line }, "dana"), {
      code: 403,
    });
    await configureSshd(machine);
    assert.ok(await letsIn(machine, key, "lim"));
    await root.run("LockUserAccountTask", {}, "lim");
    assert.equal(await letsIn(machine, key, "lim"), false);
    await root.run("UnlockUserAccountTask", {}, "lim");
    assert.ok(await letsIn(machine, key, "lim"));
  },
  needs("root", "ssh", "sshd"),
);

/** A new user, and keys that are not yet theirs. */
async function withKeys(user, count) {
  const machine = await sharedMachine();
  await machine.addUser(user);
  const { root, sh } = machine;
  return {
    ...machine,
    keys: await Array.fromAsync(
      { length: count },
      (_, index) => newKey(machine, `${user}${index}`),
    ),
    add: ({ line }) => root.run("AddSshKeyTask", { key: line }, user),
    remove: ({ fingerprint }) =>
      root.run("RemoveSshKeyTask", { fingerprint }, user),
    present: () =>
      sh(`cut -d' ' -f3 ~${user}/.ssh/authorized_keys | sort | xargs`),
  };
}

test(
  "keys that are added at once all arrive, and those removed at once all go",
  async () => {
    const { keys, add, remove, present } = await withKeys("rush", 5);
    await Promise.all(keys.map(add));
    assert.equal(await present(), "rush0 rush1 rush2 rush3 rush4");
    await Promise.all(keys.slice(0, 4).map(remove));
    assert.equal(await present(), "rush4");
    const twins = await Promise.allSettled([add(keys[0]), add(keys[0])]);
    assert.deepEqual(
      twins.map(({ status, reason }) => reason?.code ?? status).toSorted(),
      [409, "fulfilled"],
    );
    assert.equal(await present(), "rush0 rush4");
  },
  NEEDS,
);

test(
  "an undo keeps the keys that came later, and is refused if its own key has changed",
  async () => {
    const { root, sh, keys, add, remove, present } = await withKeys("later", 3);
    const file = "~later/.ssh/authorized_keys";
    const first = await add(keys[0]);
    await sh(`sed -i '1i ${keys[1].line}' ${file}`);
    await root.undo(first);
    assert.equal(await present(), "later1");

    const removal = await remove(keys[1]);
    await sh(`echo '${keys[1].line}' >${file}`);
    await assert.rejects(root.undo(removal), { code: 409, reason: /since/ });
    await sh(`printf %s '${keys[2].line}' >${file}`);
    await root.undo(removal);
    assert.equal(await present(), "later1 later2");

    await sh(`echo '${keys[0].line} replaces ${keys[1].line}' >>${file}`);
    await assert.rejects(remove(keys[1]), { code: 409, reason: /quotes this/ });
  },
  NEEDS,
);

test(
  "a delegate sees the keys of just the accounts that they may act on",
  async () => {
    await using machine = await startMachine({
      prepare: `
      groupadd -r daemons; useradd -m -G daemons tender
      groupadd desk; groupadd ops; groupadd -f systemd-journal
      useradd -m -G audio plain; useradd -m -G adm reader; useradd -m -G ops operator2
      useradd -m -G systemd-journal auditor; useradd -m -r service; useradd -m deploy
      mkdir -p /etc/sudoers.d; echo '%ops, deploy ALL=(ALL) ALL' >/etc/sudoers.d/site`,
    });
    await machine.addUser("clerk", "-G desk");
    const { run } = await machine.grant("desk", "manageKeys", {
      kind: "group",
    });
    await machine.grant("clerk", "setPassword");
    await machine.grant("dana", "manageKeys", { items: ["lim"] });
    const [clerk, dana] = [await machine.as("clerk"), await machine.as("dana")];
    const key = await newKey(machine, "seen");
    const sees = (socket, name) =>
      socket.attrs("SshKeysCategory", name).then(
        () => true,
        ({ code }) => assert.equal(code, 404) ?? false,
      );
    const open = ["lim", "plain"];
    const closed = [
      "root",
      "ada",
      "dana",
      "reader",
      "operator2",
      "auditor",
      "tender",
      "service",
      "deploy",
    ];
    for (const name of [...open, ...closed]) {
      const isOpen = open.includes(name);
      assert.equal(await sees(clerk, name), isOpen, name);
      if (isOpen) {
        await clerk.run("AddSshKeyTask", { key: key.line }, name);
        continue;
      }
      await assert.rejects(
        clerk.run("SetPasswordTask", { password: "x" }, name),
        { code: 403, reason: /Only an administrator may act/ },
      );
      await assert.rejects(
        clerk.tasks("preview", {
          task: "RemoveSshKeyTask",
          operands: [name],
          data: { fingerprint: key.fingerprint },
        }),
        { code: 403, reason: /see or change the SSH keys/ },
      );
    }
    assert.deepEqual([await sees(dana, "lim"), await sees(dana, "plain")], [
      true,
      false,
    ]);
    await machine.root.undo({ run });
    assert.equal(await sees(clerk, "plain"), false);
  },
  NEEDS,
);
