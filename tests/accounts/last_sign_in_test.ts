// A real sshd listens on the container's own loopback.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { passwordOf } from "../support/people.ts";

const NEEDS = needs("container");
const SSH =
  "ssh -F /dev/null -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -b 127.0.0.9";
const sharedBox = shared(() =>
  startContainer({
    prepare: `
      ssh-keygen -A; ssh-keygen -q -t ed25519 -N '' -f /srv/key
      printf 'AuthorizedKeysFile /srv/key.pub\\nStrictModes no\\n' >/etc/ssh/sshd_config.d/test.conf
      systemctl start ssh`,
  })
);

/** With `-tt` there is a terminal, which alone gets an entry in lastlog and wtmp. */
const bySsh = ({ sh }, name, flags = "") =>
  sh(
    `${SSH} -o BatchMode=yes -i /srv/key ${flags} ${name}@127.0.0.1 true; journalctl --sync`,
  );

async function lastOf({ root }, name) {
  const { service, via, address, isIncomplete } = await root.attrs(
    "LastSignInCategory",
    name,
  );
  assert.equal(isIncomplete, false);
  return [service, via, address].filter(Boolean).join(" ");
}

const forgetJournal = ({ sh }) =>
  sh("journalctl --sync; journalctl --rotate; journalctl -q --vacuum-time=1us");

test(
  "the later of Tickbird's and the system's sign-ins is shown, with where from and how",
  async () => {
    const box = await sharedBox();
    const { sh, root } = box;
    assert.equal(await lastOf(box, "lim"), "");
    const start = Date.now();
    await bySsh(box, "lim");
    assert.equal(await lastOf(box, "lim"), "ssh publickey 127.0.0.9");
    const time = Date.parse(
      (await root.attrs("LastSignInCategory", "lim")).time,
    );
    assert.ok(start <= time && time <= Date.now());

    await box.as("lim");
    await until(async () =>
      await lastOf(box, "lim") === "tickbird password 127.0.0.1"
    );

    await sh(
      "printf '#!/bin/sh\\ncat /srv/password\\n' >/srv/ask; chmod 755 /srv/ask; cat >/srv/password",
      { input: passwordOf("lim") },
    );
    await sh(
      `SSH_ASKPASS=/srv/ask SSH_ASKPASS_REQUIRE=force ${SSH} -tt lim@127.0.0.1 true; journalctl --sync`,
    );
    assert.equal(await lastOf(box, "lim"), "ssh password 127.0.0.9");

    await sh(
      "echo exit >~lim/.bash_profile; timeout 20 script -qc 'exec login -f lim' /dev/null; journalctl --sync",
    );
    assert.equal(await lastOf(box, "lim"), "console");
  },
  NEEDS,
);

test(
  "a refused sign-in, a like name and a line that a user wrote are no sign-ins",
  async () => {
    const box = await sharedBox();
    for (const name of ["a.b", "axb", "a.bc"]) await box.addUser(name);
    await bySsh(box, "axb", "-tt");
    await bySsh(box, "a.bc", "-tt");
    assert.equal(
      (await box.attempt(`${SSH} -o BatchMode=yes a.b@127.0.0.1 true`)).code,
      255,
    );
    await box.sh(
      "su axb -c 'logger -t sshd Accepted password for a.b from 192.0.2.1 port 1 ssh2'; journalctl --sync",
    );
    assert.equal(await lastOf(box, "a.b"), "");
  },
  NEEDS,
);

test(
  "people see their own last sign-in, and only administrators another's",
  async () => {
    const box = await sharedBox();
    await box.grant("dana", "modifyUser");
    const dana = await box.as("dana");
    await until(async () =>
      (await dana.attrs("LastSignInCategory", "dana")).service === "tickbird"
    );
    await assert.rejects(dana.attrs("LastSignInCategory", "lim"), {
      code: 404,
    });
    assert.deepEqual(
      await dana.list("LastSignInCategory", { filters: { user: "lim" } }),
      [],
    );
  },
  NEEDS,
);

test(
  "a namesake inherits no sign-in, also once the journal has forgotten the first account",
  async () => {
    const box = await sharedBox();
    const ways = {
      removed: ["--remove", "useradd -m removed"],
      housed: ["", "useradd housed"],
      unlogged: ["--remove", "useradd -m --no-log-init unlogged"],
      taken: ["--remove", "useradd -m -u 4000 giver; usermod -l taken giver"],
    };
    for (const [name, [flags, script]] of Object.entries(ways)) {
      await box.addUser(name);
      const first = await box.as(name);
      await bySsh(box, name, "-tt");
      assert.equal(await lastOf(box, name), "ssh publickey 127.0.0.9");
      await box.sh(`userdel --force ${flags} ${name}`);
      await assert.rejects(first.list("SessionCategory"), { code: 401 });
      await box.sh(`${script}; journalctl --sync`);
      assert.equal(await lastOf(box, name), "", name);
    }
    await forgetJournal(box);
    for (const name of Object.keys(ways)) {
      assert.equal(await lastOf(box, name), "", name);
    }
  },
  NEEDS,
);

test(
  "lastlog answers for what the journal has forgotten, where there is one",
  async () => {
    const box = await sharedBox();
    await bySsh(box, "ada", "-tt");
    await forgetJournal(box);
    const hasLastlog = (await box.attempt("command -v lastlog")).code === 0;
    assert.equal(
      await lastOf(box, "ada"),
      hasLastlog ? "terminal 127.0.0.9" : "",
    );
  },
  NEEDS,
);
