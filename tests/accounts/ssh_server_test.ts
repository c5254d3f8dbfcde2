// What Tickbird shows and adds is held against what a real sshd reads and accepts.
import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { configureSshd, letsIn, newKey } from "./ssh_server.ts";

const NEEDS = needs("root", "ssh", "sshd");
const KEYS = "SshKeysCategory";
const sharedMachine = shared(startMachine);

/** A new user with a key of the same name, on a server with these settings. */
async function scene(name, settings) {
  const machine = await sharedMachine();
  await machine.addUser(name);
  await configureSshd(machine, settings);
  const key = await newKey(machine, name);
  return {
    ...machine,
    key,
    add: (text = key.line, by = machine.root) =>
      by.run("AddSshKeyTask", { key: text }, name),
    remove: ({ fingerprint } = key) =>
      machine.root.run("RemoveSshKeyTask", { fingerprint }, name),
    works: (which = key) => letsIn(machine, which, name),
    write: (file, input) =>
      machine.sh(
        `su ${name} -c 'umask 077; mkdir -p ~/.ssh; cat >~/.ssh/${file}'`,
        {
          input,
        },
      ),
    shown: async () =>
      JSON.stringify(
        await machine.root.view("item", { category: KEYS, selector: name }),
      ),
  };
}

test("a key is shown and removed in every file that sshd reads", async () => {
  const { root, key, write, works, add, remove, shown } = await scene("twice");
  await write("authorized_keys2", key.line.replace("ssh-", "\tno-pty ssh-"));
  assert.ok(await works());
  assert.equal((await root.attrs(KEYS, "twice")).fingerprint0, key.fingerprint);
  await assert.rejects(add(), { code: 409, reason: /already there/ });
  await write("authorized_keys", `${key.line}\n${key.line} again\n`);
  assert.match(await shown(), /is in \/home\/twice\/.ssh\/authorized_keys2/);
  const removal = await remove();
  assert.equal(await works(), false);
  await root.undo(removal);
  assert.equal((await root.attrs(KEYS, "twice")).keyCount, 3);
}, NEEDS);

test(
  "keys that root keeps for a user are an administrator's to change",
  async () => {
    const settings = "Match User kept\nAuthorizedKeysFile /etc/ssh/keys/%u-%U";
    const { root, as, sh, key, write, works, add, remove } = await scene(
      "kept",
      settings,
    );
    await write("authorized_keys", key.line);
    assert.equal(await works(), false);
    assert.equal((await root.attrs(KEYS, "kept")).keyCount, 0);
    const kept = await as("kept");
    await assert.rejects(add(key.line, kept), {
      code: 403,
      reason: /\/etc\/ssh\/keys\/kept-\d+/,
    });
    await add();
    assert.ok(await works());
    assert.equal(await sh("stat -c '%U %a' /etc/ssh/keys/kept-*"), "root 644");
    assert.equal(
      (await kept.attrs(KEYS, "kept")).fingerprint0,
      key.fingerprint,
    );
    await remove();
    assert.equal(await works(), false);
    assert.equal(
      (await root.attrs(KEYS, "lim")).file,
      "/home/lim/.ssh/authorized_keys",
    );
  },
  NEEDS,
);

test(
  "a file that serves every account is shown, and never changed for one",
  async () => {
    const settings = "AuthorizedKeysFile /etc/ssh/everyone %h/.keys/mine";
    const machine = await scene("common", settings);
    const { root, sh, key, works, add, remove } = machine;
    const master = await newKey(machine, "master");
    await sh("install -m 644 /srv/master.pub /etc/ssh/everyone");
    await add();
    assert.deepEqual([await works(), await works(master)], [true, true]);
    assert.equal(await letsIn(machine, key, "lim"), false);
    assert.equal((await root.attrs(KEYS, "common")).keyCount, 2);
    await assert.rejects(remove(master), { reason: /keys of other accounts/ });
  },
  NEEDS,
);

test("keys are shown from the files that a wildcard stands for", async () => {
  const { root, key, write } = await scene(
    "wild",
    "AuthorizedKeysFile .ssh/*.keys",
  );
  for (const file of ["a.keys", ".hidden.keys", "a.other"]) {
    await write(file, key.line);
  }
  const { keyCount, path0 } = await root.attrs(KEYS, "wild");
  assert.deepEqual([keyCount, path0], [1, "/home/wild/.ssh/a.keys"]);
}, NEEDS);

test("a line is added if, and only if, sshd accepts its options", async () => {
  const { root, key, write, works, add, shown } = await scene("opted");
  const options = {
    'restrict,PTY,command="echo \\"a, b\\""': true,
    'permitopen="[::1]:80",permitlisten="8080",tunnel="any"': true,
    'environment="A_1=b",expiry-time="20990101"': true,
    'from="*,10.0.0.0/8"': true,
    "mykey": false,
    "no-ptty": false,
    "no-restrict": false,
    "command=true": false,
    'command="a",command="b"': false,
    'environment="A-B=c"': false,
    'permitopen="host"': false,
    'expiry-time="2099-01-01"': false,
    'expiry-time="20200101"': false,
    'principals="opted"': false,
  };
  for (const [option, isSound] of Object.entries(options)) {
    const line = `${option} ${key.line}`;
    await write("authorized_keys", line);
    assert.equal(await works(), isSound, option);
    assert.equal(/sshd ignores the key/.test(await shown()), !isSound, option);
    await write("authorized_keys", "");
    if (isSound) await root.undo(await add(line));
    else {
      const refusal = { field: "key", reason: /sshd ignores the key/ };
      await assert.rejects(add(line), refusal, option);
    }
  }
}, NEEDS);

test(
  "a key of a type, length or content that sshd refuses is not added",
  async () => {
    const settings =
      "RequiredRSASize 2048\nPubkeyAcceptedAlgorithms -ssh-ed25519";
    const machine = await scene("typed", settings);
    const { sh, add, works } = machine;
    await assert.rejects(add(), { reason: /type ssh-ed25519/ });
    const short = await newKey(machine, "short", "-t rsa -b 2047");
    await assert.rejects(add(short.line), { reason: /at least 2048 bits/ });
    const long = await newKey(machine, "long", "-t rsa -b 2048");
    const curved = await newKey(machine, "curved", "-t ecdsa");
    const offCurve = `${curved.line.slice(0, 100)}AAAAAAAA${
      curved.line.slice(108)
    }`;
    await assert.rejects(add(offCurve), { reason: /not a whole public key/ });
    const certificate = await sh(
      "ssh-keygen -q -s /srv/long -I a /srv/curved.pub; cat /srv/curved-cert.pub",
    );
    await assert.rejects(add(certificate), { reason: /is a certificate/ });
    await sh("rm /srv/curved-cert.pub");
    for (const key of [long, curved]) {
      await add(key.line.replaceAll(" ", "\u00a0"));
      assert.ok(await works(key), key.name);
    }
  },
  NEEDS,
);

test(
  "PuTTY's public key is converted, and its .ppk is called private",
  async () => {
    const machine = await scene("putty");
    const { sh, key, add, works } = machine;
    const saved = (await sh("ssh-keygen -e -f /srv/putty.pub"))
      .replace(/Comment: .*/, 'Comment: "my \\\nlaptop"').replaceAll(
        "\n",
        "\r\n",
      );
    const [type, bytes] = key.line.split(" ");
    const ppk =
      `PuTTY-User-Key-File-3: ${type}\nEncryption: none\nComment: a\nPublic-Lines: 1\n${bytes}\nPrivate-Lines: 1\nAAAA\n`;
    await assert.rejects(add(ppk), { field: "key", reason: /private key/ });
    await assert.rejects(add(`${saved}\n${saved}`), { reason: /one key/ });
    await add(saved);
    assert.equal(
      await sh("cat ~putty/.ssh/authorized_keys"),
      `${type} ${bytes} my laptop`,
    );
    assert.ok(await works());
  },
  NEEDS,
);

test("no key is added where sshd would not look at it", async () => {
  const machine = await scene("loose");
  const { sh, key, add, write, works, shown } = machine;
  await write("authorized_keys", key.line);
  const second = await newKey(machine, "looser");
  await sh("chmod g+w ~loose");
  assert.ok(await works());
  assert.doesNotMatch(await shown(), /sshd ignores/);
  await sh("gpasswd --add lim loose");
  assert.equal(await works(), false);
  const reason = /others own \/home\/loose or can write/;
  assert.match(await shown(), reason);
  await assert.rejects(add(second.line), { code: 409, reason });

  await sh("chmod g-w ~loose");
  for (
    const setting of ["PubkeyAuthentication no", "AuthorizedKeysFile none"]
  ) {
    await configureSshd(machine, setting);
    const reason = new RegExp(setting.split(" ")[0]);
    await assert.rejects(add(second.line), { code: 409, reason });
  }
  await configureSshd(machine, "AllowGroups sudo");
  assert.match((await add(second.line)).warning, /AllowGroups/);
  await configureSshd(machine, "Misspelt yes");
  assert.match(await shown(), /did not say where.*Misspelt/);
}, NEEDS);
