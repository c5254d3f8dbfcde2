// The broker, the front and a plugin, each killed at many points of a Task.
import { DatabaseSync } from "node:sqlite";
import { assert, test, until } from "@tickbird/testing";
import { DATABASE_FILE } from "../../host/broker/state/state.ts";
import { sharedBrowser } from "../support/browser.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { childrenOf } from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";
import {
  arm,
  commandsLogged,
  commandsThatRan,
  importOf,
  TRIPWIRE,
} from "../support/tripwire.ts";

const open = sharedBrowser();
const PATTERNS = {
  broker: /main\.ts serve/,
  front: /front\.js/,
  plugin: /sandbox\.js.*tickbird\.accounts/,
};
const EVERY_STEP = [
  "before-1",
  "after-1",
  "before-2",
  "after-3",
  "before-4",
  "after-5",
  "after-6",
];
/** A plugin waits twice as long after each death. */
const POINTS = {
  broker: EVERY_STEP,
  front: EVERY_STEP,
  plugin: ["before-1", "after-2", "after-4", "after-6"],
};

const find = async (machine, victim) =>
  (await machine.processes()).find(({ args }) => PATTERNS[victim].test(args));

/** Waits for the last command, which finishes by itself, and starts a server at the same address. */
async function restart(machine) {
  await until(async () => (await machine.processes()).length === 0);
  return machine.startAgain(["--listen", new URL(machine.url).host]);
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
        await arm(machine, point, `kill -KILL ${pid}`);
        await root.tasks("run", request).catch(() => {});
        assert.notEqual((await find(machine, victim))?.pid, pid, point);

        if (victim === "broker") server = await restart(machine);
        root = await until(() => server.starter());
        // The same request again runs nothing, and names the first run.
        const run = await until(async () => {
          const again = await root.tasks("run", { ...request, wait: false });
          const status = await root.tasks("status", again);
          return status.outcome !== "running" && status;
        });
        const ran = await commandsThatRan(machine);
        assert.deepEqual(commandsLogged(run), ran, point);
        assert.deepEqual(
          [run.outcome, ran.length],
          victim === "broker"
            ? ["interrupted", +point.at(-1)]
            : ["succeeded", 6],
        );
        if (victim === "front" && point === "before-1") {
          assert.equal((await root.view("run", { id: run.id })).canUndo, false);
          await assert.rejects(root.undo({ run: run.id }), /cannot be undone/);
        }
        await machine.sh(
          "pwck -rq; grpck -r; ! ls /etc/{passwd,group,shadow}.lock | grep .",
        );
        const names = await until(() => root.selectors("UserAccountCategory"));
        assert.ok(names.includes(`user${index}a`), point);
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
  "whichever is killed during another's run, a Form keeps what was typed and then works",
  async () => {
    await using machine = await startMachine({ prepare: TRIPWIRE });
    await using page = await open(machine.url);
    page.expected.push(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket/);
    await page.signIn("ada", passwordOf("ada"));
    await page.button("Sign in").waitFor({ state: "detached" });
    for (const victim of ["plugin", "front", "broker"]) {
      const typed = {
        "User name": `after${victim}`,
        "Full name": "Zoë O'Patient",
        "Password": "Still here: 1",
      };
      await page.go("task/DefineUserAccountTask");
      for (const [label, text] of Object.entries(typed)) {
        await page.field(label).fill(text);
      }
      const { pid } = await find(machine, victim);
      await arm(machine, "after-2", `kill -KILL ${pid}`);
      const root = await machine.starter();
      await root.tasks("run", importOf(victim)).catch(() => {});
      assert.notEqual((await find(machine, victim))?.pid, pid);
      if (victim === "broker") {
        await restart(machine);
        await page.button("Sign in").waitFor();
        await page.signIn("ada", passwordOf("ada"));
      }

      for (const [label, text] of Object.entries(typed)) {
        await until(async () => {
          assert.equal(
            await page.field(label).inputValue(),
            text,
            `${victim}: ${label}`,
          );
          return true;
        });
      }
      await page.button("OK").click();
      await page.see(`The account after${victim} is ready.`);
      assert.equal(
        (await machine.entry("passwd", `after${victim}`))[4],
        "Zoë O'Patient",
      );
    }
  },
  needs("root", "browser"),
);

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
