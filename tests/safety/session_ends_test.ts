// When a session ends, and whose it is.
import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { pageless } from "../support/signing_in.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);

test(
  "a new password ends the account's other sessions, whoever sets it and however",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("reset");
    const [own, other, bystander] = [
      await machine.as("reset"),
      await machine.as("reset"),
      await machine.as("lim"),
    ];
    await own.users("usermod", {
      name: "reset",
      password: "The next one 7",
      old_password: "reset's pass: 1",
    });
    await own.users("usershow");
    await assert.rejects(
      other.users("usermod", { name: "reset", password: "Mine again 8" }),
      { code: 401 },
    );
    await machine.root.run(
      "SetPasswordTask",
      { password: "Root chose it 9" },
      "reset",
    );
    await assert.rejects(own.users("usershow"), { code: 401 });
    const last = await machine.as("reset", "Root chose it 9");
    await machine.sh("echo reset:over-ssh | chpasswd");
    await assert.rejects(last.users("usershow"), { code: 401 });
    await bystander.users("usershow");
  },
  ROOT,
);

test("becoming an administrator takes a new sign-in", async () => {
  const machine = await sharedMachine();
  await machine.addUser("risen");
  const before = await machine.as("risen");
  await machine.sh("usermod -aG sudo risen");
  await assert.rejects(before.run("DefineGroupTask", { name: "early" }), {
    code: 403,
  });
  await (await machine.as("risen")).run("DefineGroupTask", { name: "later" });
}, ROOT);

test(
  "what is done through sudo belongs to whoever ran it, and ends with their account",
  async () => {
    const machine = await sharedMachine();
    // Sudo may trust an account that is in no group, and that could never sign in.
    await machine.addUser("deploy", "-s /usr/sbin/nologin");
    const sudo = (words, name = "deploy") =>
      machine.cli(words, { env: { SUDO_USER: name } });
    assert.equal(
      (await sudo(["task", "run", "DefineGroupTask", "name=by-sudo"])).code,
      0,
    );
    const [{ attrs }] = await until(async () => {
      const runs = await machine.root.list("ActivityCategory", {
        filter: "by-sudo",
      });
      return runs.length > 0 && runs;
    });
    assert.equal(attrs.user, "deploy");

    const redeem = async (link) => {
      const response = await fetch(
        machine.url + new URL(link).pathname.slice(1),
        { redirect: "manual" },
      );
      await response.body?.cancel();
      return response.headers.get("set-cookie")?.split(";")[0];
    };
    const userOf = async (cookie) =>
      (await (await fetch(`${machine.url}session`, { headers: { cookie } }))
        .json()).user;
    const [used, spare] = [
      (await sudo(["link"])).stdout,
      (await sudo(["link"])).stdout,
    ];
    const cookie = await redeem(used);
    assert.deepEqual(await userOf(cookie), {
      name: "deploy",
      isAdministrator: true,
    });
    await machine.sh("userdel deploy");
    assert.deepEqual([await userOf(cookie), await redeem(spare)], [
      undefined,
      undefined,
    ]);
    assert.match(
      (await sudo(["link"])).stderr,
      /no account deploy, whom sudo names/,
    );
  },
  ROOT,
);

test(
  "a session ends at its lifetime, and its socket closes without a request",
  async () => {
    await using machine = await startMachine({
      flags: ["--session-lifetime", "0.002"],
    });
    const page = pageless(machine);
    await page.signIn("lim");
    const socket = await page.socket();
    await until(() => socket.closed);
    await assert.rejects(page.factors("list"), { code: 401 });
  },
  ROOT,
);
