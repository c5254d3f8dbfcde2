// The SSH server plugin against the real sshd, with a real client on the container's loopback.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { passwordOf } from "../support/people.ts";

const TASK = "ConfigureSshServerTask";
const MAIN = "/etc/ssh/sshd_config";
const OWN = `${MAIN}.d/00-tickbird.conf`;

// Only ada has a key.
const PREPARE = `
ssh-keygen -A; cp -a /etc/ssh /srv/ssh; cp /etc/default/ssh /srv/options
ssh-keygen -q -t ed25519 -N '' -f /srv/key
install -d -o ada -m 700 ~ada/.ssh; install -o ada /srv/key.pub ~ada/.ssh/authorized_keys
printf '#!/bin/sh\\necho "$SECRET"\\n' >/srv/askpass; chmod 755 /srv/askpass`;
const RESET = `
systemctl stop ssh.socket ssh.service
rm -rf /etc/ssh /etc/systemd/system/ssh.socket.d; cp -a /srv/ssh /etc/ssh; cp /srv/options /etc/default/ssh
systemctl daemon-reload; systemctl reset-failed`;
const SSH =
  "ssh -F /dev/null -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null";

const container = shared(() => startContainer({ prepare: PREPARE }));

function scenario(name, script, body) {
  test(name, async () => {
    const box = await container();
    await box.sh(`${RESET}\n${script}`);
    const { root, attempt, sh } = box;
    const signsIn = async (command) =>
      (await attempt(`${command} echo in`)).stdout.trim() === "in";
    await body({
      ...box,
      run: (data, revertAfter = 0) =>
        root.tasks("run", { task: TASK, data, revertAfter }),
      warning: async (data) =>
        (await root.tasks("preview", { task: TASK, data })).warning ?? "",
      byKey: (port = 22) =>
        signsIn(`${SSH} -o BatchMode=yes -i /srv/key -p ${port} ada@127.0.0.1`),
      byPassword: (user) =>
        signsIn(
          `SECRET="${
            passwordOf(user)
          }" SSH_ASKPASS=/srv/askpass SSH_ASKPASS_REQUIRE=force ${SSH} ` +
            `-o PubkeyAuthentication=no -o NumberOfPasswordPrompts=1 ${user}@127.0.0.1`,
        ),
      snapshot: () =>
        sh(
          "find /etc/ssh /etc/systemd/system -type f | sort | xargs sha256sum",
        ),
      setting: (key, passes) =>
        until(async () => {
          const attrs = await root.attrs("SshSettingCategory", key);
          return passes(attrs) && attrs;
        }),
    });
  }, needs("container"));
}

const START = "systemctl start ssh.service";

scenario(
  "passwords go off despite cloud-init's file, and come back when nobody keeps that",
  `echo 'PasswordAuthentication yes' >${MAIN}.d/50-cloud-init.conf; ${START}`,
  async ({ root, run, byKey, byPassword, snapshot, setting }) => {
    const before = await snapshot();
    await setting(
      "passwordauthentication",
      ({ source }) => source === `${MAIN}.d/50-cloud-init.conf:1`,
    );
    assert.ok(await byPassword("lim"));
    const data = { passwordAuthentication: "no" };
    const done = await root.run(TASK, data);
    assert.equal(done.revertAfter, 90);
    assert.equal(
      done.warning,
      "These would lose their way in over SSH: dana, lim.",
    );
    assert.deepEqual([await byPassword("lim"), await byKey()], [false, true]);
    const { file, line, ignored } = await setting(
      "passwordauthentication",
      ({ value }) => value === "no",
    );
    assert.deepEqual([file, line, ignored], [
      OWN,
      2,
      `${MAIN}.d/50-cloud-init.conf:1`,
    ]);
    await root.tasks("revert", done);
    await until(async () => await snapshot() === before);

    await until(() => byPassword("lim"));
    await run(data, 1);
    await until(async () => await snapshot() === before);
    await until(() => byPassword("lim"));
  },
);

scenario(
  "an old file without Include, in which PAM asks for passwords too, is handled and restored",
  `printf 'Port 22\\nPort 2200\\nUsePAM yes\\nPasswordAuthentication=yes # caf\\351\\nMatch User dana\\n PasswordAuthentication yes' >${MAIN}
  echo 'DenyUsers ada' >${MAIN}.d/asleep.conf; ${START}`,
  async ({ root, run, byKey, byPassword, snapshot }) => {
    const before = await snapshot();
    const first = await run({ passwordAuthentication: "no" });
    assert.match(
      first.warning,
      /over SSH: lim\. The Match block at \S+:6 .* go off too/,
    );
    assert.deepEqual(
      [await byPassword("lim"), await byPassword("dana"), await byKey(2200)],
      [false, true, true],
    );
    const second = await run({ port: 2222 });
    assert.deepEqual([await byKey(22), await byKey(2200), await byKey(2222)], [
      false,
      false,
      true,
    ]);
    await root.undo(second);
    await root.undo(first);
    assert.equal(await snapshot(), before);
    assert.ok(await byKey(22));
  },
);

scenario(
  "earlier lines, Match all, and lists that would add up all give way",
  `sed -i '1i PermitRootLogin yes\\nAllowUsers lim' ${MAIN}
  printf 'Match all\\nPermitRootLogin yes\\n' >>${MAIN}
  echo 'AllowUsers dana ada' >${MAIN}.d/people.conf; ${START}`,
  async ({ run, sh, byPassword, warning }) => {
    assert.match(
      await warning({ allowUsers: "adda" }),
      /^No account .* no such user: adda\.$/,
    );
    assert.match(await warning({ allowGroups: "sudo" }), /SSH: dana, lim\.$/);
    assert.match(
      await warning({ allowUsers: "ada@127.0.0.1 lim dana" }),
      /some addresses: ada\.$/,
    );
    const done = await run({
      permitRootLogin: "no",
      allowUsers: "ada, dana",
      denyGroups: '"no such"',
    });
    assert.match(done.warning, /SSH: lim\.$/);
    assert.equal(
      await sh(
        "sshd -T | grep -E '^(permitrootlogin|allowusers|denygroups)' | sort | paste -sd,",
      ),
      "allowusers ada,allowusers dana,denygroups no such,permitrootlogin no",
    );
    assert.deepEqual([await byPassword("lim"), await byPassword("dana")], [
      false,
      true,
    ]);
    await run({ allowUsers: "" });
    assert.ok(await byPassword("lim"));
  },
);

scenario(
  "what cannot take effect is refused with its cause, and leaves nothing behind",
  `echo 'PermitRootLogin yes' >/etc/ssh/local; sed -i '1i Include local' ${MAIN}
  echo 'AuthenticationMethods publickey,password' >>${MAIN}
  echo 'SSHD_OPTS="-o DenyUsers=lim"' >/etc/default/ssh; ${START}`,
  async ({ run, sh, snapshot, port, as }) => {
    const before = await snapshot();
    for (
      const [data, reason] of [
        [
          { permitRootLogin: "no" },
          /\/etc\/ssh\/local:1 also sets PermitRootLogin/,
        ],
        [{ denyUsers: "" }, /command line.*\/etc\/default\/ssh:1/],
        [{ port }, /is in use by/],
        [{ allowUsers: "ada #lim" }, /"#lim" is not a name/],
        [
          { passwordAuthentication: "no" },
          /AuthenticationMethods cannot be satisfied/,
        ],
      ]
    ) {
      await assert.rejects(run(data), { reason, field: Object.keys(data)[0] });
      assert.equal(await snapshot(), before);
    }
    const lim = await as("lim");
    await assert.rejects(lim.run(TASK, { port: 2222 }), { code: 403 });
    await assert.rejects(lim.list("SshSettingCategory"), { code: 403 });
    await sh(`echo 'ListenAddress 127.0.0.1:22' >>${MAIN}`);
    await assert.rejects(run({ port: 2222 }), {
      reason: /ListenAddress at/,
      field: "port",
    });
    await sh(`echo 'Nonsense yes' >>${MAIN}`);
    await assert.rejects(run({ port: 2222 }), {
      reason: /mend them first.*Nonsense/,
    });
  },
);

scenario(
  "a server that cannot start on its new port is back on the old one",
  `${START}; mkdir -p /run/systemd/system/ssh.service.d
  printf '[Service]\\nExecStartPre=/bin/sh -c "! grep -rq 2222 /etc/ssh/sshd_config.d"\\n' >/run/systemd/system/ssh.service.d/no.conf`,
  async ({ run, sh, snapshot, byKey }) => {
    const before = await snapshot();
    try {
      await assert.rejects(run({ port: 2222 }), { reason: /ssh\.service/ });
      assert.equal(await snapshot(), before);
      assert.ok(await byKey(22));
    } finally {
      await sh("rm -r /run/systemd/system/ssh.service.d");
    }
  },
);

scenario(
  "a socket-activated server takes settings and a port, keeps its sessions, and is reverted",
  "systemctl start ssh.socket",
  async ({ root, run, sh, byKey, byPassword, snapshot, setting }) => {
    await setting("port", ({ file }) => /ssh\.socket$/.test(file));
    assert.ok(await byPassword("lim"));
    const session = `${SSH} -o BatchMode=yes -S /run/session ada@127.0.0.1`;
    await sh(`${session} -i /srv/key -MNf >/dev/null 2>&1`);
    await run({ passwordAuthentication: "no" });
    assert.deepEqual([await byPassword("lim"), await byKey()], [false, true]);

    const before = await snapshot();
    const moved = await run({ port: 2222 }, 90);
    assert.deepEqual([await byKey(22), await byKey(2222)], [false, true]);
    await setting(
      "port",
      ({ value, source }) =>
        value === "2222" && source.endsWith("zz-tickbird.conf:4"),
    );
    assert.equal(await sh(`${session} echo open`), "open");
    await root.tasks("revert", moved);
    await until(() => byKey(22));
    assert.deepEqual([await snapshot(), await byKey(2222)], [before, false]);
    await sh(`${session} -O exit`);
  },
);

scenario(
  "a stopped server stays stopped, and starts with the new settings",
  "",
  async ({ run, sh, byKey }) => {
    assert.match(
      (await run({ port: 2222, permitRootLogin: "no" })).warning,
      /is not running/,
    );
    assert.equal(await sh("systemctl show -P ActiveState ssh"), "inactive");
    await sh(START);
    assert.ok(await byKey(2222));
  },
);

scenario(
  "a reboot brings back the port of an enabled socket, if the new one was not kept",
  "systemctl disable ssh.service; systemctl enable --now ssh.socket",
  async ({ run, attempt, byKey, bootAgain }) => {
    await run({ port: 2222 }, 600);
    assert.ok(await byKey(2222));
    await attempt("systemctl reboot");
    await bootAgain();
    await until(() => byKey(22));
    assert.equal(await byKey(2222), false);
  },
);
