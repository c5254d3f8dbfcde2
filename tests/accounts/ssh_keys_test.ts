import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const NEEDS = needs("root", "ssh-keygen");
const sharedMachine = shared(startMachine);

async function newKey({ sh }, name) {
  await sh(`ssh-keygen -q -t ed25519 -N '' -C ${name} -f /srv/${name}`);
  return {
    line: await sh(`cat /srv/${name}.pub`),
    fingerprint: await sh(`ssh-keygen -lf /srv/${name}.pub | cut -d' ' -f2`),
  };
}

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
    const { root, sh } = machine;
    const [key, lim] = [
      await newKey(machine, "login"),
      await machine.as("lim"),
    ];
    await lim.run("AddSshKeyTask", { key: key.line }, "lim");
    await assert.rejects(lim.run("AddSshKeyTask", { key: key.line }, "dana"), {
      code: 403,
    });
    await newKey(machine, "host");
    await sh("mkdir -p /run/sshd");
    const login = async () => {
      const sshd = "/usr/sbin/sshd -i -f /dev/null -h /srv/host -o UsePAM=yes";
      const options =
        `-F /dev/null -o BatchMode=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o ProxyCommand='${sshd}'`;
      return (await machine.attempt(
        `ssh ${options} -i /srv/login lim@localhost id -un`,
      )).stdout.trim();
    };
    assert.equal(await login(), "lim");
    await root.run("LockUserAccountTask", {}, "lim");
    assert.equal(await login(), "");
    await root.run("UnlockUserAccountTask", {}, "lim");
    await until(async () => await login() === "lim");
  },
  needs("root", "ssh", "sshd"),
);
