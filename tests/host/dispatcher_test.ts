// SysAdm's jobs, and their events.
import { assert, shared, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const ROOT = needs("root");
const dispatching = shared(() =>
  startMachine({ flags: ["--allow-dispatcher"] })
);

test("query says what each user can reach", async () => {
  const machine = await dispatching();
  const [full, limited] = await Promise.all(
    ["ada", "lim"].map(async (name) =>
      (await machine.as(name)).call("rpc/query", { junk: "junk" })
    ),
  );
  assert.deepEqual([
    full["sysadm/users"],
    full["rpc/dispatcher"],
    full["sysadm/items"],
  ], ["read/write", "read/write", "read"]);
  assert.deepEqual([limited["rpc/settings"], limited["rpc/dispatcher"]], [
    "read/write",
    undefined,
  ]);
}, ROOT);

test(
  "the dispatcher is off unless allowed, and never for limited access",
  async () => {
    const job = { action: "run", job: "touch /srv/ran" };
    await using off = await startPractice();
    await assert.rejects(off.admin.call("rpc/dispatcher", job), {
      code: 403,
      reason: /--allow-dispatcher/,
    });
    const machine = await dispatching();
    const lim = await machine.as("lim");
    await assert.rejects(lim.call("rpc/dispatcher", job), { code: 403 });
    assert.deepEqual(await lim.call("events/subscribe", "dispatcher"), {
      subscribe: [],
    });
    assert.equal(await machine.sh("ls /srv"), "");
    assert.equal(
      (await lim.list("ActivityCategory"))[0].attrs.outcome,
      "refused",
    );
  },
  ROOT,
);

test(
  "a job runs without a shell, stops at its first failure, sends events and is logged",
  async () => {
    const machine = await dispatching();
    const ada = await machine.as("ada");
    assert.deepEqual(
      await ada.call("events/subscribe", ["life-preserver", "dispatcher"]),
      { subscribe: ["dispatcher"] },
    );
    const commands = [
      "echo -n '{root} a' $HOME ; id",
      "false",
      "touch /srv/never",
    ];
    assert.deepEqual(
      await ada.call("rpc/dispatcher", { action: "run", chain: commands }),
      { started: ["chain"] },
    );
    const { name, args } = await until(() =>
      ada.events.find(({ args }) => args.state === "finished")
    );
    assert.deepEqual(ada.events.map(({ args }) => args.state), [
      "pending",
      "running",
      "finished",
    ]);
    const { time_started, time_finished, ...details } = args.process_details;
    assert.deepEqual([name, args.process_id, time_started <= time_finished], [
      "dispatcher",
      "chain",
      true,
    ]);
    assert.deepEqual(details, {
      ...{ cmd_list: commands, process_id: "chain", state: "finished" },
      ...{
        [commands[0]]: "{root} a $HOME ; id",
        [`return_codes/${commands[0]}`]: "0",
        "false": "",
        "return_codes/false": "1",
      },
    });
    assert.equal(await machine.sh("ls /srv"), "");
    const [entry] = await ada.list("ActivityCategory", { filter: "Job chain" });
    assert.deepEqual([
      entry.attrs.user,
      entry.attrs.outcome,
      /bin\/echo -n/.test(entry.attrs.commands),
    ], ["ada", "failed", true]);
  },
  ROOT,
);

test(
  "a job can be listed and killed, and unsubscribing ends the events",
  async () => {
    const machine = await dispatching();
    const ada = await machine.as("ada");
    const dispatcher = (action, args) =>
      ada.call("rpc/dispatcher", { action, ...args });
    await ada.call("events/subscribe", "dispatcher");
    await dispatcher("run", { nap: "sleep 600" });
    assert.deepEqual(await dispatcher("list"), {
      jobs: {
        no_queue: { nap: { commands: ["sleep 600"], state: "running" } },
      },
    });
    await assert.rejects(dispatcher("run", { nap: "true" }), { code: 409 });
    await ada.call("events/unsubscribe", "dispatcher");
    assert.deepEqual(await dispatcher("kill", { job_id: ["nap", "none"] }), {
      killed: { jobs: ["nap"] },
    });
    await until(async () =>
      Object.keys((await dispatcher("list")).jobs.no_queue).length === 0
    );
    assert.ok(
      !(await machine.processes()).some(({ args }) => args.includes("sleep")),
    );
    assert.deepEqual(ada.events.map(({ args }) => args.state), [
      "pending",
      "running",
    ]);
  },
  ROOT,
);

test("a job that cannot be run is refused with the reason", async () => {
  const { root } = await dispatching();
  const reasons = {
    "no-such-program": /no program no-such/,
    "/bin/{x}": /^The job odd: /,
    "echo 'a": /unclosed/,
    " ": /empty command/,
  };
  for (const [odd, reason] of Object.entries(reasons)) {
    await assert.rejects(root.call("rpc/dispatcher", { action: "run", odd }), {
      code: 400,
      reason,
    });
  }
}, ROOT);
