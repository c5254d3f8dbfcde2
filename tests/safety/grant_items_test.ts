// Grants that are limited to named Items.
import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const command = (more) => ({
  program: "/bin/true",
  allow: "delegates",
  ...more,
});
const UNITS = {
  manifest: {
    name: "test.units",
    permissions: {
      commands: {
        restart: command({
          args: ["{unit}"],
          params: { unit: { type: "text", pattern: "\\w+" } },
          item: "unit",
        }),
        reload: command(),
      },
    },
  },
  code: "export default definePlugin({});",
};
const sharedMachine = shared(() => startMachine({ plugins: [UNITS] }));
const itemsOf = async (root) =>
  (await root.list("GrantCategory")).map(({ attrs }) => attrs.item);

test("a namesake is not covered, though it has the same id", async () => {
  const { root, sh, grant, as } = await sharedMachine();
  await sh(
    "useradd stays; useradd -u 5001 deleted; useradd -u 5002 renamed; groupadd -g 5100 crew",
  );
  await grant("dana", "lockUser", { items: ["stays", "deleted", "renamed"] });
  await grant("dana", "modifyGroup", { items: ["crew"] });
  await root.users("userdelete", { name: "deleted" });
  await root.users("useradd", { name: "deleted", uid: 5001, password: "x" });
  await sh("usermod -l former renamed; useradd -N renamed");
  await root.users("groupdelete", { name: "crew" });
  await root.users("groupadd", { name: "crew", gid: 5100 });
  await until(async () => `${await itemsOf(root)}` === "stays");
  const dana = await as("dana");
  for (const name of ["deleted", "renamed"]) {
    await assert.rejects(dana.run("LockUserAccountTask", {}, name), {
      code: 403,
    });
  }
  await dana.run("LockUserAccountTask", {}, "stays");
}, ROOT);

test("nor is one that was made while no server ran", async () => {
  await using machine = await startMachine({
    prepare: "useradd stays; useradd goes",
  });
  await machine.grant("dana", "lockUser", { items: ["stays", "goes"] });
  await machine.signal("TERM");
  await machine.exited;
  await machine.sh("userdel goes; useradd -u 5000 goes");
  const root = await (await machine.startAgain()).starter();
  await until(async () => `${await itemsOf(root)}` === "stays");
}, ROOT);

test("a mistyped Item is refused, or said to be unchecked", async () => {
  const { grant } = await sharedMachine();
  const refused = (privilege, items, reason) =>
    assert.rejects(grant("lim", privilege, { items }), {
      code: 400,
      field: "items",
      reason,
    });
  await refused("setPassword", ["dana", "dnaa"], "There is no user dnaa.");
  await refused("deleteGroup", ["nosuch"], "There is no group nosuch.");
  await refused("test.units.reload", ["web"], /cannot be limited/);
  assert.match(
    (await grant("lim", "test.units.restart", { items: ["web"] })).warning,
    /not checked.*: web/,
  );
  assert.equal(
    (await grant("lim", "addUser", { items: ["future"] })).warning,
    undefined,
  );
}, ROOT);

test("the Form offers privileges by what they allow", async () => {
  const { form: [{ choices }] } = await (await sharedMachine()).root.form(
    "GrantPrivilegeTask",
  );
  const labelOf = (name) => choices.find(({ value }) => value === name).label;
  assert.equal(
    labelOf("tickbird.accounts.lockUser"),
    "accounts: Lock or unlock the account",
  );
  const { form } = await (await sharedMachine()).root.form(
    "GrantPrivilegeTask",
    { data: { privilege: "tickbird.accounts.modifyUser" } },
  );
  assert.match(form[1].node, /Leave a group; Rename the account/);
  assert.equal(labelOf("test.units.reload"), "test.units.reload");
}, ROOT);
