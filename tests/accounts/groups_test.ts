import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

test(
  "groups are added, changed, shown and deleted through sysadm/users",
  async () => {
    const { root, entry } = await sharedMachine();
    const members = async () => (await root.users("groupshow")).team.users;
    await root.users("groupadd", { name: "team", gid: "4500", users: "lim" });
    assert.deepEqual((await root.users("groupshow")).team, {
      gid: "4500",
      name: "team",
      users: ["lim"],
    });
    await root.users("groupmod", { name: "team", add_users: ["ada", "lim"] });
    assert.deepEqual(await members(), ["lim", "ada"]);
    await root.users("groupmod", { name: "team", remove_users: "lim" });
    assert.deepEqual(await members(), ["ada"]);
    await root.users("groupmod", { name: "team", users: ["dana"] });
    assert.equal((await entry("group", "team"))[3], "dana");
    await root.users("groupmod", { name: "team", users: [""] });
    assert.deepEqual(await members(), [""]);

    await assert.rejects(root.users("groupadd", { name: "team" }), {
      code: 409,
      field: "name",
    });
    await assert.rejects(root.users("groupadd", { name: "other", gid: 4500 }), {
      code: 409,
      field: "gid",
    });
    await assert.rejects(
      root.users("groupmod", { name: "team", add_users: ["ghost"] }),
      { code: 400, field: "add_users" },
    );
    await assert.rejects(root.users("groupmod", { name: "team" }), {
      code: 400,
      reason: /users, add_users/,
    });
    await assert.rejects(root.users("groupdelete", { name: "lim" }), {
      code: 409,
      reason: /primary group of lim/,
    });
    await root.users("groupdelete", { name: "team" });
    await assert.rejects(root.users("groupdelete", { name: "team" }), {
      code: 404,
    });
  },
  ROOT,
);

test("defining, renaming and deleting a group are each undone", async () => {
  const { root, entry } = await sharedMachine();
  const defined = await root.run("DefineGroupTask", {
    name: "crew",
    members: ["lim", "dana"],
  });
  const asDefined = await entry("group", "crew");
  const renamed = await root.run("ModifyGroupTask", {
    name: "band",
    members: ["lim"],
  }, "crew");
  const deleted = await root.run("DeleteGroupTask", {}, "band");
  await root.undo(deleted);
  await root.undo(renamed);
  assert.deepEqual(await entry("group", "crew"), asDefined);
  await root.undo(defined);
  assert.equal(await entry("group", "crew"), undefined);
}, ROOT);

test(
  "undoing an account keeps a group of its name that was there before",
  async () => {
    const { root, entry, sh } = await sharedMachine();
    await sh("groupadd -g 4600 earlier");
    await root.undo(
      await root.run("DefineUserAccountTask", {
        userName: "earlier",
        password: "x",
        group: "earlier",
      }),
    );
    assert.equal((await entry("group", "earlier"))[2], "4600");
  },
  ROOT,
);

test(
  "users and groups are linked both ways, and browsed as a live tree",
  async () => {
    const { root, sh } = await sharedMachine();
    assert.deepEqual(
      await root.selectors("GroupCategory", {
        parent: { category: "UserAccountCategory", selector: "ada" },
      }),
      ["ada", "sudo"],
    );
    const tree = await root.watch("tree", {
      name: "Membership",
      toggled: ['["sudo"]'],
    });
    const admins = (expected) =>
      tree((model) =>
        `${
          model?.rows.filter(({ level }) => level === 2).map(({ name }) => name)
        }` === expected
      );
    await admins("ada");
    await sh("useradd -g sudo primary");
    await admins("ada,primary");
  },
  ROOT,
);
