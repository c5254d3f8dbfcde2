// Enabling, disabling and masking units that were set up by hand.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

const container = shared(() =>
  startContainer({
    prepare: `${
      installUnits({
        "app.service": `${daemon()}\nAlias=shop.service`,
        "extra.service": daemon(),
        "print.service": `${daemon()}\nAlso=print.socket`,
        "print.socket":
          "[Socket]\nListenStream=/run/print\n[Install]\nWantedBy=sockets.target",
        "worker@.service": daemon(),
        "fails.service": daemon("", "ExecStartPre=/bin/false"),
        "retries.service": daemon(
          "",
          "ExecStartPre=/bin/false\nRestart=always\nRestartSec=60",
        ),
        "clash.service": `${daemon()}\nAlias=taken.service`,
      })
    }
mkdir /opt/app; mv /lib/systemd/system/app.service /opt/app`,
  })
);
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));
const links = ({ sh }) =>
  sh("find /etc/systemd/system /run/systemd/system -type l | sort");
const fileState = ({ sh }, unit) =>
  sh(`systemctl show -P UnitFileState ${unit}`);

/** Runs a Task, checks the units' state, and sees that its undo leaves every link as it was. */
async function andBack(box, [task, ...units], expected, person = box.root) {
  const before = await links(box);
  for (const unit of units) {
    const state = await fileState(box, unit);
    await until(async () =>
      (await box.root.attrs("UnitCategory", unit)).fileState === state
    );
  }
  const run = await person.run(task, {}, ...units);
  for (const unit of units) assert.equal(await fileState(box, unit), expected);
  await person.undo(run);
  assert.equal(await links(box), before);
  return run;
}

inContainer(
  "a unit that was enabled by path stays known, also to a delegate",
  async (box) => {
    await box.sh("systemctl enable --now /opt/app/app.service");
    for (const privilege of ["enable", "disable"]) {
      await box.grant("dana", `tickbird.services.${privilege}`, {
        items: ["app"],
      });
    }
    for (const person of [box.root, await box.as("dana")]) {
      await andBack(box, ["DisableUnitTask", "app.service"], "linked", person);
      assert.equal(await fileState(box, "app"), "enabled");
    }
    await box.root.run("DisableUnitTask", { now: true }, "app.service");
    await andBack(box, ["EnableUnitTask", "app.service"], "enabled");
    await box.root.run("StartUnitTask", {}, "app.service");
  },
);

inContainer(
  "links that were made by hand come back, and no others",
  async (box) => {
    await box.sh(`systemctl add-requires graphical.target extra
    ln -s /lib/systemd/system/extra.service /etc/systemd/system/spare.service
    systemctl daemon-reload`);
    await andBack(box, ["DisableUnitTask", "extra.service"], "disabled");
  },
);

inContainer("an undo leaves a unit under Also= as it was", async (box) => {
  const both = ["print.socket", "print.service"];
  await andBack(box, ["EnableUnitTask", ...both], "enabled");
  await box.sh("systemctl enable print.socket");
  await andBack(box, ["EnableUnitTask", "print.service"], "enabled");
  await box.sh("systemctl enable print");
  const run = await andBack(
    box,
    ["DisableUnitTask", "print.service"],
    "disabled",
  );
  assert.match(run.warning, /disabled along with it: print.socket/);
  await andBack(box, ["DisableUnitTask", ...both], "disabled");
  await box.sh("systemctl disable print.socket");
  await andBack(box, ["DisableUnitTask", "print.service"], "disabled");
});

inContainer("one instance is disabled without the others", async (box) => {
  await box.sh("systemctl enable --now worker@a worker@b");
  await andBack(box, ["DisableUnitTask", "worker@a.service"], "disabled");
});

inContainer(
  "a mask that lasts until the reboot is removed, and put back",
  async (box) => {
    await box.sh("systemctl mask --runtime worker@c");
    await andBack(box, ["UnmaskUnitTask", "worker@c.service"], "disabled");
  },
);

/** Sees that a run fails, and gives its outcome and what its failing step left. */
async function failureOf({ root }, ...request) {
  const { run: id } = await root.run(...request).then(assert.fail, (e) => e);
  const { run } = await root.view("run", { id });
  return [run.outcome, run.steps.find(({ state }) => state === "failed").left];
}

inContainer(
  "an enable that fails after making some links leaves none",
  async (box) => {
    await box.sh("touch /etc/systemd/system/taken.service");
    const before = await links(box);
    assert.deepEqual(
      await failureOf(box, "EnableUnitTask", {}, "clash.service"),
      ["failed", "reversed"],
    );
    assert.equal(await links(box), before);
  },
);

inContainer(
  "if its start fails, a unit is neither enabled nor left trying",
  async (box) => {
    const before = await links(box);
    for (
      const [unit, left] of [["fails", "nothing"], ["retries", "reversed"]]
    ) {
      assert.deepEqual(
        await failureOf(
          box,
          "EnableUnitTask",
          { now: true },
          `${unit}.service`,
        ),
        ["failed", left],
      );
      assert.match(
        await box.sh(`systemctl show -P ActiveState ${unit}`),
        /^(inactive|failed)$/,
      );
      assert.equal(await links(box), before);
    }
  },
);
