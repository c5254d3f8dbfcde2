// Runs, when the server stops or its log cannot be written.
import { assert, test, until } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { start, statesOf, STEPS } from "./steps_plugin.ts";

test(
  "a run that a crash cuts off is in the log as interrupted, and leaves no process",
  async () => {
    await using machine = await startMachine({ plugins: [STEPS] });
    const started = await start(machine.root, [
      "make a/remove a",
      "gate never",
      "make b",
    ]);
    await (await machine.root.watch("run", { id: started.run }))((model) =>
      model?.run.steps[1].output
    );
    await machine.signal("KILL");
    await until(async () => (await machine.processes()).length === 0);
    const again = await (await machine.startAgain()).starter();
    assert.deepEqual(statesOf(await again.tasks("status", started)), [
      "make done",
      "gate interrupted",
      "make skipped",
    ]);
    assert.equal(
      (await again.attrs("ActivityCategory", started.run)).outcome,
      "interrupted",
    );
  },
  needs("root"),
);

test(
  "a server that is told to stop rolls its runs back first, and an undo outlives a restart",
  async () => {
    await using machine = await startMachine({ plugins: [STEPS] });
    const earlier = await machine.root.run("PlanTask", {
      steps: ["make kept/remove kept"],
      expect: "kept",
    });
    const started = await start(machine.root, [
      "make a/remove a",
      "gate never",
    ]);
    await (await machine.root.watch("run", { id: started.run }))((model) =>
      model?.run.steps[1].output
    );
    await machine.signal("INT");
    await machine.exited;
    await (await (await machine.startAgain()).starter()).undo(earlier);
    assert.equal(await machine.sh("ls /srv"), "");
  },
  needs("root"),
);

test("nothing runs that cannot be logged first", async () => {
  await using machine = await startMachine({ plugins: [STEPS] });
  await machine.signal("TERM");
  await machine.exited;
  await machine.sh(
    `mkdir /srv/disk; mount -t tmpfs -o size=1m none /srv/disk; ln -s /srv/disk/db ${machine.state}/next; mv ${machine.state}/{next,database/tickbird.db}`,
  );
  const root = await (await machine.startAgain()).starter();
  await machine.sh("cat /dev/zero >/srv/disk/filler || true");
  await assert.rejects(start(root, ["make unlogged"]), {
    code: 503,
    reason: /audit log is unwritable.*full/,
  });
  assert.equal(await machine.sh("ls /srv"), "disk");
}, needs("root"));
