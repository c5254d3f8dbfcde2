// The broker, the front and a plugin, each killed at many points of a Task.
import { DatabaseSync } from "node:sqlite";
import { assert, test, until } from "@tickbird/testing";
import { DATABASE_FILE } from "../../host/broker/database/state.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { childrenOf } from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";
import {
  arm,
  commandsLogged,
  commandsThatRan,
  find,
  importOf,
  restart,
  TRIPWIRE,
} from "../support/tripwire.ts";

const EVERY_STEP = [
  "planning",
  "before-1",
  "after-1",
  "before-2",
  "after-3",
  "before-4",
  "after-5",
  "after-6",
  "rollback",
];
/** A plugin waits twice as long after each death. */
const POINTS = {
  broker: EVERY_STEP,
  front: EVERY_STEP,
  plugin: ["planning", "before-1", "after-3", "after-6", "rollback"],
};

/** Sends a request, and has the process killed at one point of it. */
async function killDuring(machine, { root, request, pid, point }) {
  const kill = `kill -KILL ${pid}`;
  if (point === "planning") {
    await arm(machine, "before-1", "");
    await machine.signal("STOP", (await find(machine, "plugin")).pid);
    const refused = assert.rejects(root.tasks("run", request));
    await root.call("rpc/query", "");
    await machine.sh(kill);
    await refused;
    return assert.deepEqual(await commandsThatRan(machine), []);
  }
  if (point !== "rollback") await arm(machine, point, kill);
  // The fifth command fails, and the sixth is the first of two inverses.
  else await arm(machine, "before-5", `echo '${kill}' >/srv/after-6; exit 1`);
  await root.tasks("run", request).catch(() => {});
}

/** The run's outcome, and how many commands ran. */
function expected(victim, point) {
  if (point === "planning") return ["succeeded", 6];
  if (victim === "broker") {
    return ["interrupted", point === "rollback" ? 6 : +point.at(-1)];
  }
  return point === "rollback" ? ["failed", 7] : ["succeeded", 6];
}

for (const [victim, points] of Object.entries(POINTS)) {
  test(
    `the ${victim} is killed during a run: the account files are sound, and the log is true`,
    async () => {
      await using machine = await startMachine({ prepare: TRIPWIRE });
      let [server, root] = [machine, machine.root];
      for (const [index, point] of points.entries()) {
        const request = importOf(`user${index}`);
        await until(() => root.list("UserAccountCategory"));
        const { pid } = await find(machine, victim);
        await killDuring(machine, { root, request, pid, point });
        assert.notEqual((await find(machine, victim))?.pid, pid, point);

        if (victim === "broker") server = await restart(machine);
        root = await until(() => server.starter());
        // The same request again runs nothing twice, and names the first run if there was one.
        const run = await until(async () => {
          const again = await root.tasks("run", { ...request, wait: false });
          const status = await root.tasks("status", again);
          return status.outcome !== "running" && status;
        });
        const ran = await commandsThatRan(machine);
        assert.deepEqual(commandsLogged(run), ran, point);
        assert.deepEqual(
          [run.outcome, ran.length],
          expected(victim, point),
          point,
        );
        if (victim === "front" && point === "before-1") {
          assert.equal((await root.view("run", { id: run.id })).canUndo, false);
          await assert.rejects(root.undo({ run: run.id }), /cannot be undone/);
        }
        await machine.sh(
          "pwck -rq; grpck -r; ! ls /etc/{passwd,group,shadow}.lock | grep .",
        );
        const names = await until(() => root.selectors("UserAccountCategory"));
        assert.equal(
          names.includes(`user${index}a`),
          run.outcome !== "failed",
          point,
        );
      }
      await server.signal("TERM");
      await server.exited;
      using database = new DatabaseSync(`${machine.state}/${DATABASE_FILE}`);
      const { integrity_check } = database.prepare("PRAGMA integrity_check")
        .get();
      assert.equal(integrity_check, "ok");
    },
    needs("root"),
  );
}

test(
  "a front that is killed again while it starts is started once more",
  async () => {
    await using server = await startPractice();
    const fronts = () => childrenOf(server, "front.js");
    let [last] = await fronts();
    for (let deaths = 0; deaths < 3; deaths++) {
      Deno.kill(last, "SIGKILL");
      last = await until(async () =>
        (await fronts()).find((pid) => pid !== last)
      );
    }
    const root = await until(() => server.starter());
    assert.ok(
      (await root.selectors("UserAccountCategory")).includes("aardvark"),
    );
  },
  needs("pgrep"),
);
