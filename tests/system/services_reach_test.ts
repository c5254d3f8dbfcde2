// What else a change reaches, Tickbird's own unit included, and why a start fails.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

const container = shared(() =>
  startContainer({
    prepare: installUnits({
      "base.service": daemon(),
      "middle.service": daemon("Requires=base.service"),
      "rival.service": daemon("Conflicts=tickbird.service"),
      "clock.service": daemon(),
      "newclock.service": daemon("Conflicts=clock.service"),
      "echo.service": daemon(),
      "echo.socket":
        "[Socket]\nListenStream=/run/echo\n[Install]\nWantedBy=sockets.target",
      "empty.service": "[Service]\n[Install]\nWantedBy=multi-user.target",
      "typo@.service": "[Service]\nExecStart=bin/typo",
      "lost.service":
        "[Service]\nExecStart=/opt/lost\n[Install]\nWantedBy=multi-user.target",
    }) + `
printf '[Unit]\\nRequires=middle.service\\nStartLimitBurst=1000\\n' >/etc/systemd/system/tickbird.service.d/needs.conf
systemctl enable tickbird middle`,
  })
);
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));
const active = async ({ attempt }, units) =>
  (await attempt(`systemctl is-active ${units}`)).stdout.trim().replaceAll(
    "\n",
    " ",
  );

/** The preview's warning, which the Form must show as well. */
async function warningOf({ root }, task, unit, data = {}) {
  const request = { task, data, operands: [unit] };
  const { warning = "" } = await root.tasks("preview", request);
  const form = JSON.stringify(await root.tasks("form", request));
  for (const sentence of warning.split(/(?<=\.) /)) {
    assert.ok(form.includes(sentence), sentence);
  }
  return warning;
}

inContainer("whatever takes the console away warns first", async (box) => {
  for (
    const [expected, ...request] of [
      [/goes away/, "StopUnitTask", "tickbird.service"],
      [/goes away/, "StopUnitTask", "tickbird"],
      [/goes away/, "StopUnitTask", "base.service"],
      [/goes away/, "DisableUnitTask", "middle.service", { now: true }],
      [/goes away/, "StartUnitTask", "rival.service"],
      [/goes away/, "StartUnitTask", "poweroff.target"],
      [/goes away/, "EnableUnitTask", "rival.service", { now: true }],
      [/for a moment/, "RestartUnitTask", "tickbird.service"],
      [/for a moment/, "RestartUnitTask", "base.service"],
      [/after a reboot/, "DisableUnitTask", "tickbird.service"],
      [/cannot start again/, "MaskUnitTask", "tickbird.service"],
      [/cannot start again/, "MaskUnitTask", "base.service"],
    ]
  ) {
    const warning = await warningOf(box, ...request);
    assert.match(warning, /console runs in tickbird.service/, `${request}`);
    assert.match(warning, expected, `${request}`);
  }
  assert.equal(await warningOf(box, "DisableUnitTask", "middle.service"), "");
  assert.equal(await warningOf(box, "MaskUnitTask", "clock.service"), "");
  assert.equal(await warningOf(box, "StartUnitTask", "clock.service"), "");
});

inContainer(
  "a start names what makes way, and its undo starts that again",
  async (box) => {
    await box.sh("systemctl start clock");
    const run = await box.root.run("StartUnitTask", {}, "newclock.service");
    assert.match(run.warning, /cannot run beside it, and stop: clock.service/);
    assert.equal(await active(box, "clock newclock"), "inactive active");
    await box.root.undo(run);
    assert.equal(await active(box, "clock newclock"), "active inactive");
  },
);

inContainer(
  "a socket that would start it again is named, or stopped too",
  async (box) => {
    await box.sh(
      "systemctl enable --now echo.socket; systemctl enable --now echo",
    );
    await until(async () =>
      (await box.root.attrs("UnitCategory", "echo.service")).state === "running"
    );
    assert.match(
      await warningOf(box, "StopUnitTask", "echo.service"),
      /start it again: echo.socket/,
    );
    assert.match(
      await warningOf(box, "DisableUnitTask", "echo.service"),
      /after a reboot: echo.socket/,
    );
    for (const [task, now] of [["StopUnitTask"], ["MaskUnitTask", true]]) {
      const run = await box.root.run(
        task,
        { now, triggers: true },
        "echo.service",
      );
      assert.deepEqual([run.warning, await active(box, "echo echo.socket")], [
        undefined,
        "inactive inactive",
      ]);
      await box.root.undo(run);
      assert.equal(await active(box, "echo echo.socket"), "active active");
    }
  },
);

inContainer("a start that cannot work says why", async ({ root, sh }) => {
  for (
    const [task, data] of [["StartUnitTask"], ["RestartUnitTask"], [
      "EnableUnitTask",
      { now: true },
    ]]
  ) {
    await assert.rejects(
      root.run(task, data, "empty.service"),
      /unit file is bad: .*has no ExecStart=/,
    );
  }
  await assert.rejects(
    root.run("StartInstanceTask", { instance: "a" }, "typo@.service"),
    /unit file is bad: .*typo@.service:2: .*bin\/typo/,
  );
  await assert.rejects(
    root.run("EnableUnitTask", { now: true }, "lost.service"),
    /program is missing or cannot be run \(code 203\)\. It stays enabled/,
  );
  // systemd keeps a unit's old file only while another unit refers to it.
  await sh(`systemctl enable empty
    printf '[Service]\\nExecStart=/bin/sleep 99\\n' >/lib/systemd/system/empty.service`);
  await assert.rejects(
    root.run("StartUnitTask", {}, "empty.service"),
    /use Reload Unit Files first/,
  );
});

inContainer(
  "the console restarts itself, from the API and the command line",
  async (box) => {
    const ways = [
      async (unit) => {
        const request = {
          task: "RestartUnitTask",
          operands: [unit],
          wait: false,
        };
        return (await box.root.tasks("run", request)).run;
      },
      async (unit) => {
        const { code, stdout, stderr } = await box.cli([
          "task",
          "run",
          "RestartUnitTask",
          "--item",
          unit,
        ]);
        assert.equal(code, 0, stderr);
        return /^Run (\w+)$/m.exec(stdout)[1];
      },
    ];
    for (const unit of ["tickbird.service", "base.service"]) {
      for (const restart of ways) {
        const { pid, root } = box;
        const id = await restart(unit);
        await until(() => root.closed);
        await box.reconnect();
        assert.notEqual(box.pid, pid);
        const { outcome } = await until(async () => {
          const { run } = await box.root.view("run", { id });
          return run.outcome !== "running" && run;
        });
        assert.equal(outcome, "succeeded");
      }
    }
  },
);

inContainer("the console's unit is found under any name", async (box) => {
  await box.sh(`systemctl disable --now tickbird; cd /etc/systemd/system
    cp /lib/systemd/system/tickbird.service console.service
    ln -s console.service tickbird.service; systemctl daemon-reload`);
  await box.reconnect();
  assert.match(
    await warningOf(box, "StopUnitTask", "console.service"),
    /console runs in console.service/,
  );
});
