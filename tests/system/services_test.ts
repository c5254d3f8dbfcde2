import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";
import { run } from "../support/scratch.ts";
import { TICKBIRD } from "../support/server.ts";

const UNITS = "tickbird.services.category.UnitCategory";
const LUKS = "systemd-cryptsetup@luks\\x2dab.service";
const job = (unit, command) =>
  `[Unit]\n${unit}\n[Service]\nType=oneshot\nExecStart=${command}`;

const container = shared(() =>
  startContainer({
    prepare: installUnits({
      "nginx.service": daemon(
        "Description=Web <b>server</b>",
        "ExecReload=/bin/touch /run/reloaded",
      ),
      "ssh.service": `${daemon()}\nAlias=sshd.service`,
      "db.service": daemon(),
      "app.service": daemon("Requires=db.service"),
      "worker@.service": daemon(),
      [LUKS]: daemon(),
      "vault.service": daemon(`Wants=${LUKS}`),
      "picky.service": daemon("ConditionPathExists=/etc/picky.conf"),
      "either.service": daemon(
        "ConditionPathExists=|/a\nConditionPathExists=|/b",
      ),
      "asks.service": daemon("", "ExecCondition=/bin/false"),
      "once.service": job("ConditionPathExists=!/run/once", "touch /run/once"),
      "crash.service": "[Service]\nExecStart=/bin/sh -c 'exit 7'",
      "quits.service": "[Service]\nExecStart=/bin/true",
      "broken.service": "[Service]\nType=simple",
      "tidy.service": job("", "/bin/true"),
      "wipe.service": job(
        "",
        "/bin/true\n[Install]\nWantedBy=multi-user.target",
      ),
      "tidy.timer": "[Timer]\nOnCalendar=2099-01-02 03:04:05 UTC",
      "db.socket": "[Socket]\nListenStream=/run/db.sock",
    }) + "\nsystemctl enable --now ssh; systemctl start tidy.timer",
  })
);
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));
const property = ({ sh }, unit, name) =>
  sh(`systemctl show --value -p ${name} '${unit}'`);

inContainer("units follow changes that are made elsewhere", async (box) => {
  const nginx = () => box.root.attrs(UNITS, "nginx.service");
  const { description, type, activeState, fileState } = await nginx();
  assert.deepEqual(
    [description, type, activeState, fileState],
    ["Web <b>server</b>", "service", "inactive", "disabled"],
  );
  for (const verb of ["start", "restart"]) {
    await box.sh(`systemctl ${verb} nginx`);
    const pid = +await property(box, "nginx", "MainPID");
    await until(async () => (await nginx()).mainPid === pid);
  }
  await box.sh("systemctl enable nginx");
  await until(async () => (await nginx()).fileState === "enabled");
  await box.sh("systemctl disable --now nginx");
  await until(async () => (await nginx()).activeState === "inactive");
});

inContainer("timers, sockets, aliases and bad files", async ({ root }) => {
  const timer = await root.attrs(UNITS, "tidy.timer");
  assert.equal(timer.nextElapse, "2099-01-02T03:04:05Z");
  assert.equal(timer.triggers, "tidy.service");
  assert.match((await root.attrs(UNITS, "db.socket")).listen, /db\.sock/);
  assert.equal((await root.attrs(UNITS, "broken.service")).state, "broken");
  const all = await root.selectors(UNITS);
  assert.ok(all.includes("-.mount") && !all.includes("sshd.service"));
  assert.equal((await root.attrs(UNITS, "sshd")).state, "running");
  for (const selector of ["nonesuch", "ngin*", "--help", "a b"]) {
    await assert.rejects(root.attrs(UNITS, selector), { code: 404 });
  }
});

inContainer("each change takes effect, and is undone", async (box) => {
  const { root } = box;
  const state = async () =>
    `${await property(box, "nginx", "ActiveState")} ${await property(
      box,
      "nginx",
      "UnitFileState",
    )}`;
  async function andBack(task, data, expected) {
    const before = await state();
    const run = await root.run(task, data, "nginx.service");
    assert.equal(await state(), expected);
    await root.undo(run);
    assert.equal(await state(), before);
  }
  await andBack("StartUnitTask", {}, "active disabled");
  await andBack("EnableUnitTask", {}, "inactive enabled");
  await root.run("EnableUnitTask", { now: true }, "nginx.service");
  await andBack("DisableUnitTask", { now: true }, "inactive disabled");
  await andBack("MaskUnitTask", { now: true }, "inactive masked");

  const pid = await property(box, "nginx", "MainPID");
  await root.run("ReloadUnitTask", {}, "nginx.service");
  await box.sh("test -e /run/reloaded");
  assert.equal(await property(box, "nginx", "MainPID"), pid);
  const restart = await root.run("RestartUnitTask", {}, "nginx.service");
  assert.notEqual(await property(box, "nginx", "MainPID"), pid);
  await assert.rejects(root.undo(restart), {
    code: 409,
    reason: "This run cannot be undone",
  });

  await root.run("MaskUnitTask", { now: true }, "nginx.service");
  await assert.rejects(
    root.run("StartUnitTask", {}, "nginx.service"),
    /masked/,
  );
  await root.run("UnmaskUnitTask", {}, "nginx.service");
  assert.equal(await state(), "inactive enabled");
});

inContainer("a stop names what stops too, and undo starts it", async (box) => {
  await box.sh("systemctl enable db");
  await box.root.run("StartUnitTask", {}, "app.service");
  for (
    const [task, data] of [
      ["StopUnitTask", {}],
      ["DisableUnitTask", { now: true }],
      ["MaskUnitTask", { now: true }],
    ]
  ) {
    const { form } = await box.root.form(task, {
      data,
      operands: ["db.service"],
    });
    assert.match(JSON.stringify(form), /stop too: app\.service/, task);
    const run = await box.root.run(task, data, "db.service");
    assert.equal(await property(box, "app", "ActiveState"), "inactive");
    await box.root.undo(run);
    assert.equal(await property(box, "app", "ActiveState"), "active", task);
  }
});

inContainer(
  "no way of starting a job claims that it can be undone",
  async ({ root }) => {
    for (
      const [task, data] of [["StartUnitTask", {}], ["EnableUnitTask", {
        now: true,
      }]]
    ) {
      const preview = await root.tasks("preview", {
        task,
        data,
        operands: ["wipe.service"],
      });
      assert.equal(preview.undoable, false, task);
    }
  },
);

inContainer("a start that exits 0 is judged by the unit", async (box) => {
  const start = (unit) => box.root.run("StartUnitTask", {}, unit);
  await assert.rejects(start("picky.service"), /PathExists=\/etc\/picky\.conf/);
  await box.sh("systemctl enable picky");
  await assert.rejects(start("picky.service"), /PathExists=\/etc\/picky\.conf/);
  await assert.rejects(start("either.service"), /ConditionPathExists=\|\/b/);
  await assert.rejects(start("asks.service"), /not met: ExecCondition/);
  await assert.rejects(start("quits.service"), /ended straight away/);
  await start("once.service");
  await assert.rejects(start("once.service"), /PathExists=!\/run\/once/);

  const { run, reason } = await start("crash.service").catch((error) => error);
  assert.match(reason, /not running\. Exited with code 7/);
  const logged = await box.root.view("run", { id: run });
  assert.deepEqual([logged.run.outcome, logged.canUndo], ["failed", false]);
  await until(() => box.root.run("ClearFailedTask", {}, "crash.service"));
  assert.equal(await property(box, "crash", "ActiveState"), "inactive");
});

inContainer("a backslash survives, in the tree too", async (box) => {
  assert.equal(
    (await box.root.view("item", { category: UNITS, selector: LUKS })).name,
    LUKS,
  );
  await box.root.run("StartUnitTask", {}, LUKS);
  assert.equal(await property(box, LUKS, "ActiveState"), "active");
  const { rows } = await box.root.view("tree", {
    name: "Dependencies",
    root: "vault.service",
    toggled: [JSON.stringify(["vault.service", "sysinit.target"])],
  });
  const at = (depth) =>
    rows.filter((r) => r.level === depth).map((r) => r.name);
  assert.ok(at(2).includes(LUKS));
  assert.ok(at(3).includes("systemd-journald.service"));
});

inContainer("a template starts only as an instance", async (box) => {
  const { tasks } = await box.root.view("shelf", {
    category: UNITS,
    selectors: ["getty@.service"],
  });
  assert.deepEqual(tasks.map(({ label }) => label), [
    "Define Service",
    "Start Instance",
    "Mask",
    "Edit Override",
  ]);
  const start = (instance) =>
    box.root.run("StartInstanceTask", { instance }, "worker@.service");
  await assert.rejects(start("a/b"), { field: "instance" });
  await start("one");
  assert.equal(await property(box, "worker@one", "ActiveState"), "active");
});

inContainer("an edited unit file is noticed, and can be read", async (box) => {
  const db = () => box.root.attrs(UNITS, "db.service");
  await box.sh(
    "systemctl start db; sed -i '1a Description=New' /lib/systemd/system/db.service",
  );
  await until(async () => (await db()).fileChanged);
  await box.root.run("ReloadUnitFilesTask");
  await until(async () => (await db()).description === "New");
});

inContainer("who may restart only nginx cannot restart ssh", async (box) => {
  await box.grant("dana", "tickbird.services.restart", { items: ["nginx"] });
  const dana = await box.as("dana");
  const pid = await property(box, "ssh", "MainPID");
  await dana.run("RestartUnitTask", {}, "nginx.service");
  const restart = (services) => ({ action: "restart", services });
  await dana.call("sysadm/services", restart("nginx"));
  const attempts = [
    () => dana.run("RestartUnitTask", {}, "ssh.service"),
    () => dana.run("RestartUnitTask", {}, "nginx.service", "sshd"),
    () => dana.run("StopUnitTask", {}, "nginx.service"),
    () => dana.call("sysadm/services", restart(["nginx", "ssh"])),
  ];
  for (const attempt of attempts) await assert.rejects(attempt, { code: 403 });
  const { status } = await box.rest("sysadm/services", {
    auth: dana.token,
    body: restart("ssh"),
  });
  assert.equal(status, 403);
  const typed = await run([
    ...TICKBIRD,
    ..."task run RestartUnitTask --item ssh.service --url".split(" "),
    box.url,
  ], { env: { TICKBIRD_TOKEN: dana.token } });
  assert.equal(typed.code, 3, typed.stderr);
  assert.equal(await property(box, "ssh", "MainPID"), pid);
  await until(async () =>
    (await box.root.list("ActivityCategory")).filter(({ attrs }) =>
      attrs.user === "dana" && attrs.outcome === "refused"
    ).length === attempts.length + 2
  );
});

inContainer("sysadm/services answers as SysAdm does", async (box) => {
  const call = (action, services) =>
    box.root.call("sysadm/services", { action, services });
  const ssh = async () => (await call("list_services")).services.ssh;
  assert.deepEqual(await ssh(), {
    name: "ssh",
    tag: "ssh.service",
    description: "",
    path: await property(box, "ssh", "FragmentPath"),
    is_enabled: "true",
    is_running: "true",
  });
  for (
    const [action, reply, key, value] of [
      ["stop", "services_stopped", "is_running", "false"],
      ["start", "services_started", "is_running", "true"],
      ["disable", "services_disabled", "is_enabled", "false"],
      ["enable", "services_enabled", "is_enabled", "true"],
      ["restart", "services_restarted", "is_running", "true"],
    ]
  ) {
    // The second time there is nothing to do, which is no error.
    for (const services of ["ssh", ["ssh"]]) {
      assert.deepEqual(await call(action, services), { [reply]: ["ssh"] });
    }
    assert.equal((await ssh())[key], value);
  }
  await assert.rejects(call("start", "nonesuch"), { code: 404 });
  await assert.rejects(call("start", []), { code: 400 });
  await assert.rejects(call("start", "either"), /condition is not met/);
});
