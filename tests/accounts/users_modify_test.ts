// Changing users, with the real tools and real PAM.
import { assert, shared, test } from "@tickbird/testing";
import { accountFiles, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

test(
  "usermod changes every field, moves the files, and can be undone whole",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("before", "-G lim -c 'Old,,,'");
    await machine.sh("su before -c 'echo kept >~/note'");
    const files = await machine.sh(
      "sort /etc/passwd /etc/shadow /etc/group /etc/gshadow",
    );
    await machine.root.users("usermod", {
      ...{
        name: "before",
        newname: "after",
        comment: "New",
        uid: 4400,
        shell: "/bin/sh",
        other_groups: ["dana"],
      },
      ...{ home_dir: "/srv/after", expire: 1893456000, change: "2030-06-01" },
    });
    assert.match(
      await machine.sh(
        "getent passwd after; id -Gn after; stat -c %u /srv/after/note",
      ),
      /^after:x:4400:\d+:New:\/srv\/after:\/bin\/sh\nafter dana\n4400$/,
    );
    assert.equal((await machine.entry("shadow", "after"))[7], "21915");
    assert.match(
      await machine.sh("chage -l after"),
      /Password expires\s*: Jun 01, 2030/,
    );

    const [{ selector: run }] = await machine.root.list("ActivityCategory", {
      sort: "-started",
      limit: 1,
    });
    await machine.root.undo({ run });
    assert.equal(
      await machine.sh("sort /etc/passwd /etc/shadow /etc/group /etc/gshadow"),
      files,
    );
    assert.equal(await machine.sh("stat -c %U /home/before/note"), "before");
  },
  ROOT,
);

test(
  "sending back what usershow gave changes nothing, and 0 clears a date",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("echo", "-e 2031-01-01 -c 'E,,,'");
    await machine.sh("chage -M 400 echo");
    const shown = async () => (await machine.root.users("usershow")).echo;
    for (
      const prepare of [
        () => {},
        () => machine.root.run("ForcePasswordChangeTask", {}, "echo"),
        () => machine.root.run("LockUserAccountTask", {}, "echo"),
      ]
    ) {
      await prepare();
      const [{ gid: group, ...entry }, before] = [
        await shown(),
        await accountFiles(machine),
      ];
      await machine.root.users("usermod", { ...entry, group });
      assert.equal(await accountFiles(machine), before);
    }
    await machine.root.run("UnlockUserAccountTask", {}, "echo");
    await machine.root.users("usermod", { name: "echo", expire: "2032-01-01" });
    await machine.root.users("usermod", {
      name: "echo",
      expire: "0",
      change: 0,
    });
    assert.deepEqual([(await shown()).expire, (await shown()).change], [
      "0",
      "0",
    ]);
  },
  ROOT,
);

test(
  "a list's additions and removals apply to it as it stands, and a whole list replaces it",
  async () => {
    const { root, sh, addUser } = await sharedMachine();
    await addUser("mover", "-G lim,audio");
    await root.run("ModifyUserAccountTask", {
      groups: { add: ["dana"], remove: ["audio", "video"] },
    }, "mover");
    assert.equal(await sh("id -Gn mover"), "mover lim dana");
    await root.run("ModifyGroupTask", { members: { add: ["lim"] } }, "dana");
    assert.equal(await sh("getent group dana | cut -d: -f4"), "mover,lim");
    await root.run("ModifyUserAccountTask", { groups: ["video"] }, "mover");
    assert.equal(await sh("id -Gn mover"), "mover video");
    await assert.rejects(
      root.run("ModifyUserAccountTask", { groups: { ad: ["lim"] } }, "mover"),
      { code: 400, field: "groups" },
    );
  },
  ROOT,
);

test("root keeps a real shell", async () => {
  const machine = await sharedMachine();
  const ada = await machine.as("ada");
  for (const shell of ["/usr/sbin/nologin", "/bin/false", "/bin/true"]) {
    for (const name of ["root", "ada"]) {
      await assert.rejects(ada.users("usermod", { name, shell }), {
        code: 403,
        field: "shell",
        reason: /etc\/shells/,
      });
    }
  }
  assert.doesNotMatch(
    JSON.stringify(
      await ada.form("ModifyUserAccountTask", { operands: ["root"] }),
    ),
    /nologin/,
  );
  await ada.undo(
    await ada.run("ModifyUserAccountTask", { shell: "/bin/sh" }, "root"),
  );
}, ROOT);
