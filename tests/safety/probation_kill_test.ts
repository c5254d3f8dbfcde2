// A change on probation whose broker or guard is killed while a program runs.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const shell = (more) => ({
  program: "/bin/sh",
  args: ["-c", "{script}"],
  params: { script: { type: "text", pattern: "[^]+" } },
  ...more,
});
const SLOW = {
  manifest: {
    name: "test.slow",
    permissions: {
      commands: {
        plain: shell(),
        brief: shell({ timeoutSeconds: 8 }),
        cancellable: shell({ cancellable: true }),
      },
    },
  },
  files: { "task/SlowTaskP.properties": "Task.shortName = Slow" },
  code: `
    const SlowTask = task({
      data: z.object({ command: z.string().default("plain"), script: z.string(), backs: z.array(z.string()) }),
      ok: ({ data: { command, script, backs }, runPriv }) => [
        runPriv(command, { script }, { undo: backs.map((script) => runPriv("plain", { script })) }),
      ],
    });
    export default definePlugin({ tasks: { SlowTask } });`,
};

const say = (word) => `echo ${word} >>/srv/said`;
const HELD = `touch /srv/begun; until [ -e /srv/go ]; do sleep 0.1; done`;
/** A child does the work, so that ending the step's own process is not enough. */
const LATE_CHANGE = `(${HELD}; ${say("changed")}) & wait`;

const plain = shared(async () => {
  const machine = await startMachine({ plugins: [SLOW] });
  let server = { ...machine };
  return Object.assign(machine, {
    async kill() {
      await server.signal("KILL");
      await server.exited;
    },
    async revive() {
      server = await machine.startAgain();
      machine.root = await server.starter();
    },
  });
});
const underSystemd = shared(async () => {
  const box = await startContainer({
    plugins: [SLOW],
    prepare: `cd /etc/systemd/system; mkdir -p tickbird.service.d
printf '[Service]\\nRestart=no\\n' >tickbird.service.d/stay-dead.conf
systemctl daemon-reload`,
  });
  return Object.assign(box, {
    async kill() {
      await box.signal("KILL");
      await until(() => box.sh("! systemctl is-active tickbird"));
    },
    async revive() {
      await box.sh("systemctl reset-failed");
      await box.reconnect();
    },
  });
});

async function begin(machine, { revertAfter = 1, ...data }) {
  await machine.sh("rm -f /srv/{begun,go}; : >/srv/said");
  const run = await machine.root.tasks("run", {
    task: "SlowTask",
    data: { script: LATE_CHANGE, backs: [say("reverted")], ...data },
    revertAfter,
    wait: false,
  });
  await until(() => machine.sh("ls /srv/begun"));
  return run;
}
const said = ({ sh }) => sh("xargs </srv/said");
const stateOf = async ({ root }, run) =>
  (await root.tasks("status", run)).probation.state;
const isReverted = (machine, run) =>
  until(async () => await stateOf(machine, run) === "reverted");
const stepHasEnded = ({ sh }) =>
  until(() => sh("pgrep -f '/srv/g[o] ]' >/dev/null || echo none"));

for (
  const [where, make, need] of [
    ["without systemd", plain, "root"],
    ["under systemd", underSystemd, "container"],
  ]
) {
  const here = (name, body) =>
    test(`${where}, ${name}`, async () => {
      const box = await make();
      // A test that fails must leave the next one a server.
      await body(box).catch(async (error) => {
        await box.revive().catch(() => {});
        throw error;
      });
    }, needs(need));

  here("the countdown waits for the step of a killed broker", async (box) => {
    // The step makes its change well after a countdown from the broker's death would have ended.
    const run = await begin(box, {
      script: `${HELD}; sleep 2; ${say("changed")}`,
    });
    await box.kill();
    await box.sh("touch /srv/go");
    await until(async () => (await said(box)).includes(" "));
    assert.equal(await said(box), "changed reverted");
    await box.revive();
    await isReverted(box, run);
  });

  here("the next broker waits for it too, and can keep it", async (box) => {
    const run = await begin(box, { revertAfter: 600 });
    await box.kill();
    await box.revive();
    assert.equal((await box.root.tasks("status", run)).outcome, "running");
    await assert.rejects(box.root.tasks("keep", run), {
      code: 409,
      reason: /has not ended/,
    });
    await box.sh("touch /srv/go");
    await until(async () =>
      (await box.root.tasks("status", run)).outcome !== "running"
    );
    assert.equal((await box.root.view("probation")).pending[0].id, run.run);
    await box.cli(["task", "keep", run.run]);
    assert.equal(await stateOf(box, run), "kept");
    assert.equal(await said(box), "changed");
  });

  for (
    const [why, data] of [
      ["has had its time", { command: "brief" }],
      ["is cancellable", { command: "cancellable" }],
      ["is reverted at the console", { revertAfter: 600 }],
    ]
  ) {
    here(`a step that ${why} is stopped before the revert`, async (box) => {
      const run = await begin(box, data);
      await box.kill();
      if (data.revertAfter) assert.equal((await box.cli(["revert"])).code, 0);
      await until(async () => await said(box) === "reverted");
      await stepHasEnded(box);
      await box.revive();
      await isReverted(box, run);
    });
  }

  here("a guard that is killed during a revert is resumed", async (box) => {
    const run = await begin(box, {
      script: "true",
      backs: [
        say("first"),
        `${say("begun")}; ${HELD}; ${say("ended")}`,
        say("last"),
      ],
    });
    const guard = async () =>
      parseInt(await box.sh(`cat ${box.state}/probation/${run.run}.guard`));
    const first = await guard();
    await box.sh(`kill -KILL ${first}`);
    await until(async () => ![first, NaN].includes(await guard()));
    await box.sh("touch /srv/go");
    await isReverted(box, run);
    assert.equal(await said(box), "first begun ended begun ended last");
  });
}
