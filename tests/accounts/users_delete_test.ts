// Deleting users, with the real tools and real PAM.
import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

test(
  "a user with running processes is deleted only on being told to end them",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("busy");
    await machine.sh(
      "setsid -f setpriv --reuid=busy --regid=busy --clear-groups sleep 600 >/dev/null 2>&1 </dev/null",
    );
    await until(async () =>
      (await machine.processes()).some(({ args }) => args === "sleep 600")
    );
    await assert.rejects(machine.root.users("userdelete", { name: "busy" }), {
      code: 409,
      field: "end_processes",
      reason: /running process: sleep \(\d+\)/,
    });
    await assert.rejects(
      machine.root.users("usermod", { name: "busy", newname: "idle" }),
      { code: 409, reason: /sleep/ },
    );
    assert.equal(
      await machine.sh("id -un busy; ls -d /home/busy"),
      "busy\n/home/busy",
    );
    const { form } = await machine.root.form("DeleteUserAccountTask", {
      operands: ["busy"],
    });
    assert.ok(form.some(({ name }) => name === "endProcesses"));
    await machine.root.run("DeleteUserAccountTask", {
      endProcesses: true,
      removeFiles: true,
    }, "busy");
    assert.deepEqual([
      await machine.entry("passwd", "busy"),
      await machine.sh("ls /home | grep -c busy || true"),
    ], [undefined, "0"]);
  },
  ROOT,
);

test(
  "files stay, with the reason, where a home is not that user's alone",
  async () => {
    const machine = await sharedMachine();
    await machine.sh(`
    useradd -m -d /srv/both one; useradd -d /srv//both/ two 2>/dev/null
    useradd -m -d /srv/outer outer; useradd -m -d /srv/outer/inner inner
    mkdir /srv/theirs; useradd -d /srv/theirs guest 2>/dev/null
    useradd -m -d /srv/real real; ln -s real /srv/alias; useradd -d /srv/alias alias 2>/dev/null
    useradd -m -d /srv/target target; ln -s target /srv/pointer; useradd -d /srv/pointer pointer 2>/dev/null
    useradd -m keeper; useradd -m goner`);
    const reasons = {
      one: /home of two/,
      outer: /home of inner/,
      guest: /not belong to guest alone/,
      alias: /not a plain folder/,
      target: /home of pointer/,
    };
    for (const [name, reason] of Object.entries(reasons)) {
      assert.match(
        (await machine.root.users("userdelete", { name })).warning ?? "",
        reason,
        name,
      );
    }
    await machine.root.users("userdelete", {
      name: "keeper",
      clean_home: "false",
    });
    assert.deepEqual(
      await machine.root.users("userdelete", { name: "goner" }),
      { result: "success" },
    );
    await machine.sh(
      "ls /srv/both /srv/outer/inner /srv/theirs /srv/alias/ /srv/pointer/ /home/keeper; test ! -e /home/goner",
    );
    await assert.rejects(
      machine.root.users("useradd", { name: "keeper", password: "x" }),
      { field: "name", reason: /\/home\/keeper already exists/ },
    );
    const adoption = await machine.root.run("DefineUserAccountTask", {
      userName: "keeper",
      password: "x",
      home: "/home/keeper",
    });
    await machine.root.undo(adoption);
    await machine.sh("ls /home/keeper");
  },
  ROOT,
);

test("deleting a system account or group is warned of", async () => {
  const { root, sh } = await sharedMachine();
  await sh("useradd -r service; groupadd -r devices; groupadd club");
  const request = (task, ...operands) => ({ task, operands });
  const warned = [
    [
      request("DeleteUserAccountTask", "lim", "service"),
      /system accounts.*: service\./,
    ],
    [request("DeleteGroupTask", "devices"), /devices is a system group/],
  ];
  for (const [args, warning] of warned) {
    assert.match(
      JSON.stringify((await root.tasks("form", args)).form),
      warning,
    );
    assert.match((await root.tasks("preview", args)).warning, warning);
  }
  for (
    const args of [
      request("DeleteUserAccountTask", "lim"),
      request("DeleteGroupTask", "club"),
    ]
  ) {
    assert.equal((await root.tasks("preview", args)).warning, undefined);
  }
}, ROOT);
