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
