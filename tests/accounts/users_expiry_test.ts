// Locks, expiry and ageing, with the real tools and real PAM.
import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const USERS = "UserAccountCategory";
const sharedMachine = shared(startMachine);

test(
  "many accounts are locked and unlocked at once, and unlocking never leaves an empty password",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("hashed", "-e 2035-01-01");
    await machine.sh("useradd never; useradd starred -p '*'");
    const names = ["hashed", "never", "starred"];
    const shadow = () => machine.sh(`getent shadow ${names.join(" ")}`);
    const before = await shadow();
    const lock = await machine.root.run("LockUserAccountTask", {}, ...names);
    assert.match(lock.warning, /hashed \(2035-01-01\)/);
    for (const name of names) {
      assert.equal((await machine.root.attrs(USERS, name)).state, "locked");
    }
    await assert.rejects(
      machine.root.users("usermod", { name: "hashed", expire: "0" }),
      { code: 409, reason: /locked/ },
    );
    await machine.root.undo(lock);
    assert.equal(await shadow(), before);

    await machine.root.run("LockUserAccountTask", {}, ...names);
    await machine.root.run("UnlockUserAccountTask", {}, ...names);
    assert.deepEqual([
      (await machine.entry("shadow", "never"))[1],
      (await machine.entry("shadow", "starred"))[1],
    ], ["!", "*"]);
    await machine.as("hashed");
  },
  ROOT,
);

test("expiry and ageing are set and undone", async () => {
  const machine = await sharedMachine();
  await machine.addUser("aged");
  const before = await machine.entry("shadow", "aged");
  const run = await machine.root.run("SetExpiryTask", {
    expires: "2030-01-01",
    maxDays: "90",
    warnDays: "",
    inactiveDays: 3,
  }, "aged");
  assert.deepEqual((await machine.entry("shadow", "aged")).slice(3, 8), [
    before[3],
    "90",
    "",
    "3",
    "21915",
  ]);
  await machine.root.undo(run);
  assert.deepEqual(await machine.entry("shadow", "aged"), before);
}, ROOT);

test(
  "a mixed selection is refused by naming only the Items at fault",
  async () => {
    const { root, sh } = await sharedMachine();
    const names = ["m1", "m2", "m3", "m4", "m5"];
    await sh(names.map((name) => `useradd ${name}`).join("\n"));
    await root.run("LockUserAccountTask", {}, "m2", "m5");
    await assert.rejects(root.run("LockUserAccountTask", {}, ...names), {
      code: 409,
      reason: /^Already locked.*: m2, m5\.$/,
    });
    await assert.rejects(root.run("UnlockUserAccountTask", {}, ...names), {
      code: 409,
      reason: "Not locked: m1, m3, m4.",
    });
  },
  ROOT,
);

test(
  "digits that cannot be Unix seconds are refused, with the cause",
  async () => {
    const { root } = await sharedMachine();
    const causes = {
      "20300101": /is in 1970.*yyyy-mm-dd/,
      "21915": /is in 1970/,
      "1893456000000": /milliseconds/,
    };
    for (const field of ["expire", "change"]) {
      for (const [value, reason] of Object.entries(causes)) {
        await assert.rejects(
          root.users("usermod", { name: "lim", [field]: value }),
          { code: 400, field, reason },
        );
      }
    }
  },
  ROOT,
);

test(
  "an expiry date that has passed is warned of, before and after",
  async () => {
    const { root } = await sharedMachine();
    const requests = [
      {
        task: "DefineUserAccountTask",
        data: { userName: "late", password: "x", expires: "2020-01-01" },
      },
      {
        task: "SetExpiryTask",
        operands: ["late"],
        data: { expires: "2020-01-02" },
      },
      {
        task: "ImportUsersTask",
        data: { file: btoa("user,expires\nlater,2020-01-01") },
      },
    ];
    for (const request of requests) {
      assert.match(
        JSON.stringify((await root.tasks("form", request)).form),
        /already come/,
      );
      assert.match(
        (await root.tasks("preview", request)).warning,
        /already come/,
      );
      assert.match((await root.tasks("run", request)).warning, /already come/);
    }
    assert.match(
      (await root.users("usermod", { name: "late", expire: "2020-01-03" }))
        .warning,
      /already come/,
    );
    assert.deepEqual(
      await root.users("usermod", { name: "late", expire: "2130-01-03" }),
      { result: "success" },
    );
  },
  ROOT,
);

test(
  "Lock and Unlock by a delegate neither revive an account nor lengthen its life",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("guard");
    await machine.grant("guard", "lockUser");
    const guard = await machine.as("guard");
    await machine.addUser("lapsed", "-e 2020-01-01");
    await machine.addUser("visitor", "-e 2099-01-01");
    const shadow = () => machine.sh("getent shadow lapsed visitor");
    const before = await shadow();

    await guard.run("LockUserAccountTask", {}, "lapsed", "visitor");
    await assert.rejects(machine.as("visitor"), { code: 401 });
    const unlock = () =>
      guard.run("UnlockUserAccountTask", {}, "lapsed", "visitor");
    await guard.undo(await unlock());
    assert.match((await unlock()).warning, /lapsed expired on 2020-01-01/);
    assert.equal(await shadow(), before);
    assert.equal(await machine.sh("ls /etc/tickbird-locks"), "");
    await assert.rejects(machine.as("lapsed"), { code: 401 });
    await machine.as("visitor");
  },
  ROOT,
);

test(
  "the date that a lock set aside follows a rename, and does not outlast an unlock by hand",
  async () => {
    const { root, sh, entry, addUser } = await sharedMachine();
    await addUser("maiden", "-e 2030-01-01");
    await root.run("LockUserAccountTask", {}, "maiden");
    await root.run("ModifyUserAccountTask", { userName: "wed" }, "maiden");
    await root.run("UnlockUserAccountTask", {}, "wed");
    assert.equal((await entry("shadow", "wed"))[7], "21915");

    await root.run("LockUserAccountTask", {}, "wed");
    await sh("usermod --unlock --expiredate '' wed");
    await root.run("LockUserAccountTask", {}, "wed");
    await root.run("UnlockUserAccountTask", {}, "wed");
    assert.equal((await entry("shadow", "wed"))[7], "");
  },
  ROOT,
);

test("an account that chage -E 0 has shut shows as locked", async () => {
  const machine = await sharedMachine();
  await machine.addUser("zero");
  await machine.sh("chage -E 0 zero");
  await assert.rejects(machine.as("zero"), { code: 401 });
  assert.equal((await machine.root.attrs(USERS, "zero")).state, "locked");
  await machine.root.run("UnlockUserAccountTask", {}, "zero");
  await machine.as("zero");
}, ROOT);

test("a password of * does not read as an empty one", async () => {
  const { root, sh } = await sharedMachine();
  await sh("useradd -p '*' star; useradd -p '' blank");
  const shown = async (selector) =>
    JSON.stringify(await root.view("item", { category: USERS, selector }));
  assert.match(await shown("star"), /"Password disabled"/);
  assert.match(await shown("blank"), /"Empty password"/);
}, ROOT);

for (const zone of ["Pacific/Kiritimati", "Pacific/Pago_Pago"]) {
  test(`dates are the same days on a machine in ${zone}`, async () => {
    await using machine = await startMachine({
      prepare: `ln -sf /usr/share/zoneinfo/${zone} /etc/localtime`,
      env: { TZ: zone },
    });
    const { root } = machine;
    const day = async () => (await machine.entry("shadow", "far"))[7];
    await root.run("DefineUserAccountTask", {
      userName: "far",
      password: "x",
      expires: "2030-01-01",
      passwordExpires: "2029-06-01",
    });
    assert.equal(await day(), "21915");
    assert.equal(
      (await root.attrs(USERS, "far")).passwordExpires,
      "2029-06-01",
    );
    await root.run("SetExpiryTask", { expires: "2030-01-02" }, "far");
    assert.equal(await day(), "21916");
    await root.run("LockUserAccountTask", {}, "far");
    assert.equal(await day(), "1");
    await root.run("UnlockUserAccountTask", {}, "far");
    assert.equal(await day(), "21916");
    const before = await machine.entry("shadow", "far");
    await root.undo(await root.run("ForcePasswordChangeTask", {}, "far"));
    assert.deepEqual(await machine.entry("shadow", "far"), before);
  }, ROOT);
}
