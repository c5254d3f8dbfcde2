// The broker, the front and the sandboxes: who runs as whom, and how each ends.
import { assert, test, until } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startMachine, startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { startServer, TICKBIRD } from "../support/server.ts";

const USERS = "UserAccountCategory";
const ROLES = {
  broker: /broker\.js/,
  front: /front\.js/,
  sandbox: /sandbox\.js/,
};

async function roles(machine) {
  const all = await machine.processes();
  return Object.fromEntries(
    Object.entries(ROLES).map(([role, pattern]) => [
      role,
      all.find(({ args }) => pattern.test(args)),
    ]),
  );
}

test(
  "only the broker is root; the front and a plugin each have an id of their own and no more",
  async () => {
    await using machine = await startMachine();
    await machine.root.tasks("list", { schemas: false });
    await machine.root.view("page", { page: 1 });
    await machine.root.view("navigation");
    assert.equal(
      (await roles(machine)).sandbox,
      undefined,
      "listing Tasks starts no plugin",
    );
    await machine.root.list(USERS);

    const { broker, front, sandbox } = await roles(machine);
    assert.equal(
      await machine.sh(
        `cat /proc/{${broker.pid},${front.pid},${sandbox.pid}}/comm`,
      ),
      "tickbird\ntickbird-front\ntb-accounts",
    );
    assert.equal(broker.uid, 0);
    assert.equal(new Set([0, front.uid, sandbox.uid]).size, 3);
    for (const { pid } of [front, sandbox]) {
      const status = await machine.sh(`cat /proc/${pid}/status`);
      for (
        const line of [
          /^Groups:\s*$/m,
          /^CapEff:\s*0+$/m,
          /^NoNewPrivs:\s*1$/m,
          /^Gid:\s*[1-9]/m,
        ]
      ) assert.match(status, line);
    }
    assert.match(
      sandbox.args.match(/--allow\S*/g).join(" "),
      /^--allow-read=\S+\/tickbird\.accounts-\w+$/,
    );
    const listeners = await machine.sh(
      `ss -Hltnp 'sport = :${new URL(machine.url).port}'`,
    );
    assert.deepEqual([...new Set(listeners.match(/pid=\d+/g))], [
      `pid=${front.pid}`,
    ]);
  },
  needs("root", "ss"),
);

for (const signal of ["INT", "TERM", "KILL"]) {
  test(`SIG${signal} to the broker leaves no process behind`, async () => {
    await using machine = await startMachine();
    await machine.root.list(USERS);
    await machine.signal(signal);
    assert.equal((await machine.exited).success, signal !== "KILL");
    await until(async () => (await machine.processes()).length === 0);
    await machine.startAgain();
    assert.equal(
      (await machine.sh(`ls -d ${machine.folder}/tickbird-*`)).split("\n")
        .length,
      1,
      "no stage is left over",
    );
  }, needs("root"));
}

test(
  "a front that dies takes its sandboxes along, and comes back with the sessions",
  async () => {
    await using machine = await startMachine();
    await machine.root.list(USERS);
    const before = await roles(machine);
    await machine.signal("KILL", before.front.pid);
    await until(() => machine.root.closed);
    const reply = await until(() =>
      machine.rest("sysadm/users", {
        auth: machine.root.token,
        body: { action: "usershow" },
      })
    );
    assert.equal(reply.args.ada.name, "ada");
    const pids = (await machine.processes()).map(({ pid }) => pid);
    assert.deepEqual([pids.length, pids.includes(before.sandbox.pid)], [
      3,
      false,
    ]);
  },
  needs("root"),
);

test(
  "a sandbox that dies is started again, and its viewers catch up",
  async () => {
    await using machine = await startMachine();
    const table = await machine.root.watch("table", { category: USERS });
    await table();
    await machine.signal("KILL", (await roles(machine)).sandbox.pid);
    await machine.addUser("later");
    await table((model) => model?.rows.some((row) => row.name === "later"));
    assert.ok(
      machine.root.events.some(({ args }) =>
        /tickbird.accounts stopped: it was killed/.test(args.problem?.reason)
      ),
    );
    assert.equal((await machine.processes()).length, 3);
  },
  needs("root"),
);

test("`deno task start` stops when the task runner is killed", async () => {
  await using space = await startNamespace();
  await using server = await startServer({
    ...space,
    command: [
      Deno.execPath(),
      "task",
      "--config",
      inProduct("deno.json"),
      "start",
    ],
  });
  assert.match(
    server.output.stdout,
    /^Sign in as root with this link.*\n +http:\/\/localhost:\d+\/link\/\w{64}\n/,
  );
  await server.signal(
    "KILL",
    (await space.processes()).find(({ args }) => / task /.test(args)).pid,
  );
  await until(async () => (await space.processes()).length === 0);
}, needs("root"));

test("a runtime that only root can reach or run still serves", async () => {
  await using space = await startNamespace();
  for (const mode of [755, 700]) {
    await space.sh(
      `install -d -m 700 /srv/private; install -m ${mode} ${Deno.execPath()} /srv/private/deno`,
    );
    const command = [
      "sh",
      "-c",
      'umask 077; exec "$@"',
      "-",
      "/srv/private/deno",
      ...TICKBIRD.slice(1),
      "serve",
    ];
    await using server = await startServer({ ...space, command });
    assert.ok(
      (await (await server.starter()).selectors(USERS)).includes("root"),
    );
  }
}, needs("root"));
