// The audit log of the Debian package, with the real journal and the real fail2ban.
import { assert, shared, test, until } from "@tickbird/testing";
import { MESSAGE_ID } from "../../host/broker/database/journal_fields.ts";
import { startContainer } from "../support/container.ts";
import { failuresIn } from "../support/fail2ban.ts";
import { needs } from "../support/needs.ts";
import { passwordOf } from "../support/people.ts";

const NEEDS = needs("container", "/usr/bin/python3");
const TYPED = "hunter2-in-the-name-box";
const container = shared(async () => {
  const box = await startContainer();
  await Promise.all(
    [TYPED, "dana"].map((name) =>
      assert.rejects(box.as(name, "a wrong guess"), { code: 401 })
    ),
  );
  return box;
});

async function journaled({ sh }, matches) {
  const text = await sh(
    `journalctl --sync; journalctl -q --all -o json MESSAGE_ID=${MESSAGE_ID} ${matches}`,
  );
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

const accessOf = async (socket) =>
  (await socket.list("AccessCategory")).map(({ attrs }) =>
    `${attrs.kind} ${attrs.user}`
  );

test(
  "runs and sign-ins reach the journal as fields, and no secret does",
  async () => {
    const box = await container();
    const ada = await box.as("ada");
    const { run } = await ada.run("DefineUserAccountTask", {
      userName: "newbie",
      password: "newbie's secret",
    });
    const [, end] = await until(async () => {
      const found = await journaled(box, `TICKBIRD_ID=${run}`);
      return found.length === 2 && found;
    });
    assert.partialDeepStrictEqual(end, {
      _UID: "0",
      SYSLOG_IDENTIFIER: "tickbird",
      TICKBIRD_KIND: "run",
      TICKBIRD_USER: "ada",
      TICKBIRD_ADDRESS: "127.0.0.1",
      TICKBIRD_ITEMS: "newbie",
      TICKBIRD_OUTCOME: "succeeded",
    });
    assert.match(end.TICKBIRD_COMMANDS, /useradd .*newbie\n.*chpasswd/);
    const usersOf = async (kind) =>
      (await journaled(box, `TICKBIRD_KIND=${kind}`)).map((entry) =>
        entry.TICKBIRD_USER ?? ""
      );
    assert.ok((await usersOf("signIn")).includes("ada"));
    assert.deepEqual((await usersOf("signInRefused")).sort(), ["", "dana"]);

    const everything = await box.sh(
      "journalctl -q --all -o export; tickbird activity export",
    );
    for (
      const secret of [
        TYPED,
        "a wrong guess",
        "newbie's secret",
        passwordOf("ada"),
        ada.token,
      ]
    ) {
      assert.ok(!everything.includes(secret), secret);
    }
  },
  NEEDS,
);

test(
  "a journal that has stalled holds up nothing, and gets every entry afterwards",
  async () => {
    const box = await container();
    const signal = (name) =>
      box.sh(`kill -s ${name} "$(systemctl show -P MainPID systemd-journald)"`);
    const queue = Number(await box.sh("cat /proc/sys/net/unix/max_dgram_qlen"));
    await signal("STOP");
    let run;
    try {
      // These fill the socket's queue.
      await box.sh(
        `seq ${
          queue + 10
        } | timeout 2 logger --socket /run/systemd/journal/socket --socket-errors=on || [ $? = 124 ]`,
      );
      ({ run } = await box.grant("lim", "addGroup"));
    } finally {
      await signal("CONT");
    }
    await until(async () =>
      (await journaled(box, `TICKBIRD_ID=${run}`)).length === 2
    );
  },
  NEEDS,
);

test(
  "people see only their own sign-ins, and a namesake sees none of the earlier account's",
  async () => {
    const box = await container();
    assert.deepEqual(await accessOf(await box.as("lim")), ["signIn lim"]);
    await until(async () => (await accessOf(box.root)).includes("signIn lim"));
    await box.sh("userdel -r dana");
    await until(async () =>
      (await box.root.list("AccessCategory")).find(({ attrs }) =>
        attrs.user === "dana"
      ).attrs.userIsGone
    );
    await box.addUser("dana");
    const dana = await box.as("dana");
    await until(async () => (await accessOf(dana)).length > 0);
    assert.deepEqual(await accessOf(dana), ["signIn dana"]);
  },
  NEEDS,
);

test(
  "the installed filter finds each refusal once, and only the address that it came from",
  async () => {
    const { sh } = await container();
    const filter = await sh("cat /etc/fail2ban/filter.d/tickbird.conf");
    const real = await sh("journalctl --sync; journalctl -q -u tickbird");
    assert.deepEqual(await failuresIn(real, filter), [
      "127.0.0.1",
      "127.0.0.1",
    ]);

    const lines = [
      "failed sign-in from 2001:db8::1: wrong password",
      "failed sign-in from 2001:db8::: wrong password",
      "failed sign-in from fe80::2%eth0 as ada: wrong code",
      "failed sign-in from 192.0.2.1 as ada: failed sign-in from 192.0.2.66: no",
      "audit: failed sign-in from 192.0.2.66: no",
      "org.example.plugin: x tickbird[1]: failed sign-in from 192.0.2.66: no",
      "failed sign-in from example.org: wrong password",
    ].map((line) => `${real.slice(0, 15)} host tickbird[7]: ${line}`);
    assert.deepEqual(
      await failuresIn(lines.join("\n"), filter),
      ["2001:db8::1", "2001:db8::", "fe80::2", "192.0.2.1"],
    );
  },
  NEEDS,
);

test(
  "the service's state is backed up while it runs, and restored after a purge",
  async () => {
    const box = await container();
    await box.grant("lim", "addUser");
    await box.sh(
      `mkdir ${box.state}/registry/Mine; tickbird backup /root/saved.tar.gz`,
    );
    await box.stop();
    const said = await box.sh(
      `rm -r ${box.state}; tickbird restore /root/saved.tar.gz`,
    );
    assert.match(
      said,
      /the grant of tickbird.accounts.addUser to the user lim/,
    );
    await box.reconnect();
    await box.sh(`test -d ${box.state}/registry/Mine`);
    await (await box.as("lim")).run("DefineUserAccountTask", {
      userName: "later",
      password: "x",
    });
    const [logged] = await journaled(box, "'TICKBIRD_ADDRESS=command line'");
    assert.match(logged.TICKBIRD_TITLE, /^Restore the Backup/);
  },
  NEEDS,
);
