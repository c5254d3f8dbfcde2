// The processes plugin. Every process that is signalled here is the test's own, in its own pid namespace.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { column } from "../support/views.ts";

const NEEDS = needs("container");
const PROCESSES = "ProcessCategory";
const container = shared(() => startContainer());
// A container's root can neither lower a nice value nor choose the next pid.
const ROOT = needs("root");
const machine = shared(() => startMachine());
const SLEEPER = "sleep 1000 >/dev/null 2>&1 </dev/null & echo $!";
let units = 0;

/** Starts a command as a service, and gives its pid. */
async function spawn(box, { user = "root", command = "sleep 1000" } = {}) {
  const unit = `job${++units}.service`;
  const pid = await box.sh(`
    systemd-run -q --unit=${unit} --uid=${user} --service-type=exec -p TimeoutStopSec=1 ${command}
    systemctl show -P MainPID ${unit}`);
  return { pid, unit };
}

const ps = async (box, field, pid) =>
  (await box.attempt(`ps -o ${field}= -p ${pid}`)).stdout.trim();
const signal = (socket, name, ...pids) =>
  socket.run("SignalProcessTask", { signal: name }, ...pids);
const renice = (socket, nice, ...pids) =>
  socket.run("ReniceProcessTask", { nice }, ...pids);

test(
  "the table follows a process, with its CPU, memory, user and service",
  async () => {
    const box = await container();
    const command =
      `perl -e '$0 = "a) <b>\\n"; $held = "x" x (32 << 20); 1 while 1'`
        .replaceAll("$", () => "$$");
    const { pid, unit } = await spawn(box, { user: "lim", command });
    const table = await box.root.watch("table", {
      category: PROCESSES,
      filter: unit,
    });
    const model = await table((model) => column(model, "cpu")[0].value > 0.02);
    assert.deepEqual(
      [...column(model, "name")[0].children, column(model, "user")[0].path],
      [
        "a) <b>?",
        "item/tickbird.accounts.category.UserAccountCategory/lim",
      ],
    );
    assert.equal(
      column(model, "unit")[0].path,
      `item/tickbird.services.category.UnitCategory/${unit}`,
    );
    await until(async () => {
      const { memory } = await box.root.attrs(PROCESSES, pid);
      return memory > 2 ** 25 && memory === 1024 * await ps(box, "rss", pid);
    });
    const { warning } = await signal(box.root, "TERM", model.rows[0].selector);
    assert.deepEqual([warning, await ps(box, "pid", pid)], [undefined, ""]);
    await table(({ total }) => total === 0);
  },
  NEEDS,
);

test("the tree nests to any depth", async () => {
  const box = await container();
  const { pid } = await spawn(box, {
    command: "timeout 900 flock /run/held sleep 1000",
  });
  const { selector } = await box.root.call("sysadm/items", {
    action: "get",
    category: PROCESSES,
    selector: pid,
  });
  const tree = await box.root.watch("tree", {
    name: "ProcessTree",
    root: selector,
  });
  const { rows } = await tree(({ total }) => total === 3);
  assert.deepEqual(
    rows.map((
      { level, name, expanded },
    ) => [level, name.split(" ")[0], expanded]),
    [
      [1, "timeout", true],
      [2, "flock", true],
      [3, "sleep", undefined],
    ],
  );
  const whole = await box.root.view("tree", { name: "ProcessTree" });
  assert.match(whole.rows[0].name, /^systemd \(1\) · [\d.]+% · \d+ MiB$/);
}, NEEDS);

test("pausing and renicing can be undone, and ending cannot", async () => {
  const box = await machine();
  const pid = await box.sh(SLEEPER);
  const paused = await signal(box.root, "STOP", pid);
  assert.equal(await ps(box, "state", pid), "T");
  await box.root.undo(paused);
  assert.equal(await ps(box, "state", pid), "S");

  await renice(box.root, 3, pid);
  const reniced = await renice(box.root, 7, pid);
  assert.equal(await ps(box, "ni", pid), "7");
  await box.root.undo(reniced);
  assert.equal(await ps(box, "ni", pid), "3");
  await assert.rejects(renice(box.root, 20, pid), { code: 400, field: "nice" });
  const preview = (task, data) =>
    box.root.tasks("preview", { task, data, operands: [pid] });
  assert.deepEqual(
    (await preview("ReniceProcessTask", { nice: -5 })).steps[1].argv.slice(1),
    ["--priority", "-5", "--pid", pid],
  );
  assert.equal(
    (await preview("SignalProcessTask", { signal: "KILL" })).undoable,
    false,
  );
}, ROOT);

test("a process that ignores TERM is not reported as gone", async () => {
  const box = await container();
  const { pid } = await spawn(box, {
    command: "env --ignore-signal=TERM sleep 1000",
  });
  await until(async () => await ps(box, "comm", pid) === "sleep");
  assert.match((await signal(box.root, "TERM", pid)).warning, /not been seen/);
  assert.equal((await signal(box.root, "KILL", pid)).warning, undefined);
}, NEEDS);

test(
  "a reused pid is never hit: by the Task, by its commands, or by an undo",
  async () => {
    const box = await machine();
    const pid = await box.sh(SLEEPER);
    const reniced = await renice(box.root, 5, pid);
    const selector = `${pid}-${(await box.root.attrs(PROCESSES, pid)).start}`;
    const { steps: [{ argv }] } = await box.root.tasks("preview", {
      task: "SignalProcessTask",
      operands: [selector],
    });
    const check = async () =>
      (await box.attempt(argv.map((word) => `'${word}'`).join(" "))).code;
    assert.equal(await check(), 0);

    await box.sh(`kill ${pid}`);
    await until(async () => await ps(box, "pid", pid) === "");
    await until(async () =>
      await box.sh(`
      echo ${pid - 1} >/proc/sys/kernel/ns_last_pid
      ${SLEEPER}`) === pid
    );
    await box.sh(`renice --priority 5 --pid ${pid}`);
    // The table may still show the old one. Then it is the first command that refuses.
    await assert.rejects(
      signal(box.root, "KILL", selector),
      ({ code }) => code === 404 || code === 500,
    );
    assert.equal(await check(), 1);
    await assert.rejects(
      box.root.undo(reniced),
      ({ code }) => code === 409 || code === 500,
    );
    assert.equal(await ps(box, "ni", pid), "5");
  },
  ROOT,
);

test(
  "people see and change only their own processes; a delegate also those of other ordinary users",
  async () => {
    const box = await container();
    const [own, roots, admins] = await Array.fromAsync(
      ["lim", "root", "ada"],
      async (user) => (await spawn(box, { user })).pid,
    );
    const lim = await box.as("lim");
    await assert.rejects(signal(lim, "KILL", roots), { code: 404 });
    await renice(lim, 4, own);
    assert.equal(await ps(box, "ni", own), "4");
    await assert.rejects(renice(lim, 0, own), {
      field: "nice",
      reason: /Only an administrator/,
    });
    assert.deepEqual([
      ...new Set((await lim.list(PROCESSES)).map(({ attrs }) => attrs.user)),
    ], ["lim"]);

    await box.grant("dana", "tickbird.processes.signal");
    const dana = await box.as("dana");
    await assert.rejects(renice(dana, 9, own), { code: 403 });
    for (const pid of [roots, admins]) {
      await assert.rejects(signal(dana, "KILL", pid), { code: 403 });
      assert.equal(await ps(box, "pid", pid), pid);
    }
    await signal(dana, "KILL", own);
    assert.equal(await ps(box, "pid", own), "");
  },
  NEEDS,
);

test(
  "a grant that is limited to a user covers that user's processes, and no others",
  async () => {
    const box = await container();
    await box.addUser("helper");
    await box.addUser("other");
    const { pid } = await spawn(box, { user: "lim" });
    const { pid: others } = await spawn(box, { user: "other" });
    await box.grant("helper", "tickbird.processes.signal", { items: ["lim"] });
    const helper = await box.as("helper");
    await until(async () =>
      (await helper.list(PROCESSES)).some(({ attrs }) => `${attrs.pid}` === pid)
    );
    const users = (await helper.list(PROCESSES)).map(({ attrs }) => attrs.user);
    assert.deepEqual([...new Set(users)], ["lim"]);
    await assert.rejects(signal(helper, "KILL", others), { code: 404 });
    await assert.rejects(renice(helper, 9, pid), { code: 403 });
    await signal(helper, "KILL", pid);
    assert.deepEqual(
      [await ps(box, "pid", pid), await ps(box, "pid", others)],
      ["", others],
    );
  },
  NEEDS,
);

test("procinfo and killproc answer as SysAdm does", async () => {
  const box = await container();
  const { pid } = await spawn(box, { user: "lim" });
  const call = (action, args) =>
    box.root.call("sysadm/systemmanager", { action, ...args });
  const { cpu, wcpu, ...entry } = await until(async () => {
    const found = (await call("procinfo")).procinfo[pid];
    return found.state === "sleeping" && found;
  });
  assert.match(`${cpu} ${wcpu}`, /^\d+ \d+\.\d\d%$/);
  assert.deepEqual(entry, {
    command: "sleep",
    nice: "0",
    pri: "20",
    res: `${await ps(box, "rss", pid)}K`,
    size: `${await ps(box, "vsz", pid)}K`,
    state: "sleeping",
    thr: "1",
    time: "0:00",
    username: "lim",
  });
  for (const bad of ["-1", "0", "", "1 2"]) {
    await assert.rejects(call("killproc", { pid: bad, signal: "CONT" }), {
      code: 400,
      field: "pid",
    });
  }
  await assert.rejects(call("killproc", { pid: 4194305, signal: "CONT" }), {
    code: 404,
  });
  await assert.rejects(call("killproc", { pid: 1, signal: "CONT" }), {
    reason: /process 1/,
  });
  await assert.rejects(call("killproc", { pid, signal: "constructor" }), {
    code: 400,
    field: "signal",
  });
  await call("killproc", { pid, signal: "sigstop" });
  assert.equal(await ps(box, "state", pid), "T");
  assert.deepEqual(await call("killproc", { pid: Number(pid), signal: 9 }), {
    killproc: { action: "killproc", pid, signal: "9" },
  });
  assert.equal(await ps(box, "pid", pid), "");
}, NEEDS);
