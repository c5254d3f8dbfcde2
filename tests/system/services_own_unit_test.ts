// Commands under the real unit: they do not depend on the broker being alive.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import {
  scriptPlugin,
  scriptRun,
  scriptStep as step,
} from "../support/script_plugin.ts";

const PLUGIN = scriptPlugin({
  firm: {},
  hasty: { timeoutSeconds: 2 },
  hushed: {
    stdin: "{word}",
    args: ["-c", "{script}"],
    params: { word: { type: "secret" } },
  },
});
const container = shared(() => startContainer({ plugins: [PLUGIN] }));
const inContainer = (name, body) =>
  test(name, async () => {
    const box = await container();
    await box.sh("rm -f /run/begun /run/go; systemctl reset-failed");
    await body(box);
  }, needs("container"));

const WAIT = "touch /run/begun; until [ -e /run/go ]; do sleep 0.1; done";
const start = (box, ...steps) =>
  box.root.tasks("run", { ...scriptRun(...steps), wait: false });
const ended = (box, started) =>
  until(async () => {
    const run = await box.root.tasks("status", started);
    return run.outcome !== "running" && run;
  });
const statesOf = (
  { outcome, steps },
) => [outcome, ...steps.map(({ state }) => state)];

async function killBroker(box) {
  await until(() => box.sh("ls /run/begun"));
  const { pid } = box;
  await box.signal("KILL");
  await until(async () =>
    !["0", `${pid}`].includes(
      await box.sh("systemctl show -P MainPID tickbird"),
    )
  );
  await box.reconnect();
}

inContainer(
  "a command finishes when the broker is killed, and the next broker logs its result",
  async (box) => {
    const started = await start(
      box,
      step("firm", `${WAIT}; seq 100000; echo '$HOME' whole`),
    );
    await killBroker(box);
    assert.equal((await box.root.tasks("status", started)).outcome, "running");
    const behind = await start(box, step("firm", "test -e /run/go"));
    await box.sh("touch /run/go");
    const run = await ended(box, started);
    assert.deepEqual(statesOf(run), ["succeeded", "done"]);
    assert.match(run.steps[0].output, /100000\n\$HOME whole\n$/);
    assert.equal((await ended(box, behind)).outcome, "succeeded");
    assert.equal(await box.sh(`ls ${box.state}/steps`), "");
  },
);

inContainer(
  "the steps after it do not run, and a secret that it repeats is stored nowhere",
  async (box) => {
    const started = await start(
      box,
      step(
        "hushed",
        `${WAIT}; echo padding; sleep 0.2; cat; touch /run/said; ${
          WAIT.replaceAll("go", "end")
        }`,
        { word: "canary" },
      ),
      step("firm", "touch /run/never"),
    );
    await killBroker(box);
    await box.sh("touch /run/go");
    await until(() => box.sh("ls /run/said"));
    await box.sh("touch /run/end");
    assert.deepEqual(statesOf(await ended(box, started)), [
      "interrupted",
      "done",
      "skipped",
    ]);
    await box.sh(
      `test ! -e /run/never; if grep -r canary ${box.state}; then false; fi`,
    );
  },
);

inContainer(
  "a daemon that a command starts survives a restart of the service",
  async (box) => {
    await box.root.tasks(
      "run",
      scriptRun(
        step(
          "firm",
          "setsid sh -c 'while sleep 0.1; do echo tick; touch /run/alive; done' &",
        ),
      ),
    );
    await box.sh("systemctl restart tickbird; rm -f /run/alive");
    await box.reconnect();
    await until(() => box.sh("ls /run/alive"));
    await box.sh("systemctl stop 'tickbird-run-*.scope'");
  },
);

inContainer(
  "a command that overruns is given time to clean up",
  async (box) => {
    const script =
      "trap 'sleep 1; touch /run/cleaned; exit 1' TERM; sleep 600 & wait";
    await assert.rejects(
      box.root.tasks("run", scriptRun(step("hasty", script))),
      { reason: /did not finish in 2 s/ },
    );
    await box.sh("test -e /run/cleaned");
  },
);

inContainer(
  "a run that restarts the service succeeds, and the command line gets its result",
  async (box) => {
    const { plan } = scriptRun(step("firm", "systemctl restart tickbird")).data;
    const { pid } = box;
    const { code, stdout, stderr } = await box.cli([
      "task",
      "run",
      "ScriptTask",
      `plan=${plan}`,
    ]);
    assert.equal(code, 0, stderr);
    await box.reconnect();
    assert.notEqual(box.pid, pid);
    assert.deepEqual(
      statesOf(await ended(box, { run: /^Run (\w+)$/m.exec(stdout)[1] })),
      ["succeeded", "done"],
    );
  },
);

inContainer(
  "stopping the service waits for a running step and for the rollback",
  async (box) => {
    const started = await start(
      box,
      step("firm", "touch /run/made", { undo: "rm /run/made" }),
      step("firm", WAIT, { undo: "true" }),
      step("firm", "true"),
    );
    await until(() => box.sh("ls /run/begun"));
    await box.sh("systemctl --no-block stop tickbird");
    await until(async () =>
      /waiting for the running Tasks/.test(
        await box.sh("journalctl -q -n 1 -t tickbird"),
      )
    );
    await box.sh("touch /run/go; systemctl stop tickbird; test ! -e /run/made");
    await box.reconnect();
    assert.deepEqual(statesOf(await ended(box, started)), [
      "cancelled",
      "reversed",
      "reversed",
      "skipped",
      "done",
      "done",
    ]);
  },
);

inContainer(
  "the unit has systemd keep the service when a child runs out of memory",
  async (box) => {
    assert.equal(
      await box.sh("systemctl show -P OOMPolicy tickbird"),
      "continue",
    );
  },
);

inContainer("a reboot waits for a running step", async (box) => {
  const started = await start(
    box,
    step(
      "firm",
      "touch /run/begun; until [ $(systemctl show -P ActiveState tickbird) = deactivating ]; do sleep 0.2; done; sleep 2; touch /srv/finished",
    ),
  );
  await until(() => box.sh("ls /run/begun"));
  await box.attempt("systemctl reboot");
  await box.bootAgain();
  await box.sh("test -e /srv/finished");
  assert.equal((await ended(box, started)).outcome, "succeeded");
});
