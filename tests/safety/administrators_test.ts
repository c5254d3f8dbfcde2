// Who counts as an administrator, and how much the others may store.
import { assert, test } from "@tickbird/testing";
import { keyPair } from "../support/api_keys.ts";
import { startContainer } from "../support/container.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const isAdministrator = (socket) =>
  socket.tasks("preview", { task: "DefineGroupTask", data: { name: "probe" } })
    .then(
      () => true,
      (error) => (assert.match(`${error.code}`, /40[13]/), false),
    );

test(
  "a group makes administrators only where the real sudo agrees, unless it is set",
  async () => {
    await using box = await startContainer();
    await box.addUser("admin");
    await box.sh("groupadd wheel");
    await box.addUser("wes", "-G wheel");
    async function compare(expected) {
      for (const name of ["ada", "admin", "wes"]) {
        const bySudo =
          (await box.attempt(`sudo -l -U ${name} /bin/sh`)).code === 0;
        assert.deepEqual(
          [await isAdministrator(await box.as(name)), bySudo],
          Array(2).fill(expected.includes(name)),
          name,
        );
      }
    }
    await compare(["ada"]);
    const { stdout } = await box.cli(["doctor"]);
    assert.match(stdout, /ok +Admins +by the group sudo: ada$/m);
    assert.match(
      stdout,
      /warning +Admins +the group admin \(admin\) does not count/,
    );

    const ada = await box.as("ada");
    await box.sh(
      "echo '%wheel ALL=(ALL) ALL' >/etc/sudoers.d/wheel; sed -i 's/^%sudo/#&/' /etc/sudoers",
    );
    await compare(["wes"]);
    assert.equal(await isAdministrator(ada), false);

    await box.stop();
    await box.startAgain(["--admin-group", "admin", "--admin-group", "sudo"]);
    assert.deepEqual(
      await Array.fromAsync(
        ["ada", "admin", "wes"],
        async (name) => isAdministrator(await box.as(name)),
      ),
      [true, true, false],
    );
  },
  needs("container"),
);

test(
  "a delegate cannot act on a member of a service's group, but can on one of a desktop's",
  async () => {
    await using machine = await startMachine({
      prepare: "groupadd -fr systemd-journal",
    });
    await machine.grant("dana", "setPassword");
    const dana = await machine.as("dana");
    async function reset(name, groups) {
      await machine.addUser(name, `-G ${groups}`);
      return dana.run(
        "SetPasswordTask",
        { password: "A new long password" },
        name,
      );
    }
    for (const group of ["systemd-journal", "www-data", "backup"]) {
      await assert.rejects(reset(`in-${group}`, group), {
        code: 403,
        reason: /Only an administrator/,
      }, group);
    }
    await reset("desk", "audio,video,plugdev,users");
  },
  needs("root"),
);

test(
  "a limited user's log entries and keys are limited, and the last of the disk is kept from them",
  async () => {
    await using machine = await startMachine();
    const [lim, dana] = [await machine.as("lim"), await machine.as("dana")];
    const register = (socket) =>
      socket.call("rpc/settings", {
        action: "register_ssl_cert",
        pub_key: keyPair().pub_key,
      });
    for (let n = 0; n < 20; n++) await register(lim);
    await assert.rejects(register(lim), {
      code: 413,
      reason: /at most 20 API keys/,
    });

    const refusal = (socket) =>
      socket.run("DefineGroupTask", { name: "mine" }).catch((error) => error);
    const codes = await Array.fromAsync(
      { length: 480 },
      async () => (await refusal(lim)).code,
    );
    assert.deepEqual(codes, [...Array(479).fill(403), 429]);
    assert.equal(
      (await machine.root.list("ActivityCategory", { filter: "lim" })).length,
      500,
    );
    assert.equal((await refusal(dana)).code, 403);

    await machine.signal("TERM");
    await machine.exited;
    await machine.sh(
      `mount -t tmpfs -o size=40m,mode=700 none ${machine.state}; head -c 37M /dev/zero >${machine.state}/filler`,
    );
    const server = await machine.startAgain();
    const again = await server.socket();
    await again.call("rpc/auth", {
      username: "dana",
      password: passwordOf("dana"),
    });
    assert.match((await refusal(again)).reason, /nearly full/);
    await (await server.starter()).run("DefineGroupTask", { name: "ours" });
  },
  needs("root"),
);
