// The overview plugin, against real systemd. Only the container is renamed or rebooted.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { words } from "../support/views.ts";

const NEEDS = needs("container");
const container = shared(() => startContainer());
const manager = (socket, action) =>
  socket.call("sysadm/systemmanager", { action });
const attention = (socket, name) =>
  socket.watch("page", {
    slot: { name: "attention", part: `tickbird.overview.${name}Attention` },
  });
const SCHEDULE =
  "busctl get-property org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager ScheduledShutdown";

test(
  "the first page shows the host and growing charts, and names what is absent",
  async () => {
    const box = await container();
    const page = await (await box.as("lim")).watch("page");
    const { content: { children: [header, , grid] } } = await page((
      { content },
    ) => content.children[2].children[0].series[0].values.length >= 2);
    const system = await box.sh(". /etc/os-release; echo $PRETTY_NAME");
    assert.deepEqual([header.title, header.detail.split(" · ")[0]], [
      "container",
      system,
    ]);
    const [, memory, , network] = grid.children;
    assert.equal(
      memory.max,
      Number(await box.sh("free -b | awk '/Mem/ { print $2 }'")),
    );
    assert.match(words(network.child), /no interface but loopback/);
  },
  NEEDS,
);

test(
  "a needed reboot and a scheduled one ask for attention, and the schedule can be called off",
  async () => {
    const box = await container();
    const cards = await attention(box.root, "Host");
    const showing = (text) => cards(({ content }) => words(content) === text);
    await showing("");
    await assert.rejects(box.root.run("CancelShutdownTask"), {
      reason: /No reboot/,
    });
    await box.sh(
      "touch /run/reboot-required; printf 'libc6\\ndbus\\nlibc6\\n' >/run/reboot-required.pkgs",
    );

    const run = await box.root.run("RebootTask", {
      minutes: 60,
      message: "New kernel; $HOME",
    });
    const { content } = await showing(
      "A reboot is scheduled A reboot is needed",
    );
    assert.equal(content.children[1].detail, "For libc6, dbus");
    const [, time] = /"reboot" (\d+)/.exec(await box.sh(SCHEDULE));
    assert.equal(Math.round((time / 1000 - Date.now()) / 60_000), 60);
    assert.match(
      await box.sh(SCHEDULE.replace("ScheduledShutdown", "WallMessage")),
      /New kernel; \$HOME/,
    );
    await box.root.undo(run);
    assert.match(await box.sh(SCHEDULE), /"" /);

    await box.sh("rm /run/reboot-required*");
    await box.root.run("ShutDownTask", { minutes: 60 });
    await showing("A shutdown is scheduled");
    await box.root.run("CancelShutdownTask");
    await showing("");
  },
  NEEDS,
);

test(
  "without logind, a delayed reboot fails and does not happen at once",
  async () => {
    const box = await container();
    await box.sh("systemctl mask --now --runtime systemd-logind");
    await assert.rejects(box.root.run("RebootTask", { minutes: 60 }), {
      code: 500,
      reason: /login1/,
    });
    assert.doesNotMatch(await box.sh("systemctl list-jobs"), /reboot/);
    await box.sh("systemctl unmask --runtime systemd-logind");
  },
  NEEDS,
);

test("systemmanager's readings agree with the system's own tools", async () => {
  const box = await container();
  const lim = await box.as("lim");
  const { systemmanager: { uptime, cputype, ...facts } } = await manager(
    lim,
    "systemmanager",
  );
  const [arch, cpucores, kernelident, kernelversion, systemversion, bytes] =
    (await box.sh(`
    uname -m; getconf _NPROCESSORS_ONLN; uname -v; uname -r; . /etc/os-release; echo $PRETTY_NAME
    free -b | awk '/Mem/ { print $2 }'`)).split("\n");
  const totalmem = Math.round(bytes / 2 ** 20);
  assert.deepEqual(facts, {
    arch,
    cpucores,
    hostname: "container",
    kernelident,
    kernelversion,
    systemversion,
    totalmem,
  });
  assert.match(uptime, /^up (\d+ days?, )?\d+:\d\d$/);
  assert.equal(typeof cputype, "string");

  const { memorystats } = await manager(lim, "memorystats");
  assert.deepEqual(Object.keys(memorystats), [
    "active",
    "cache",
    "free",
    "inactive",
    "wired",
  ]);
  assert.ok(
    Math.abs(
      Object.values(memorystats).reduce((rest, part) => rest - part, totalmem),
    ) <= 3,
  );
  const used = await box.sh("free -m | awk '/Mem/ { print $2 - $7 }'");
  const { wired, active, cache } = memorystats;
  // Other programs go on while it is measured twice.
  assert.ok(Math.abs(+wired + +active + +cache - used) < totalmem / 10);
  const { cpupercentage: { busytotal, ...cores } } = await manager(
    lim,
    "cpupercentage",
  );
  assert.deepEqual([Object.keys(cores).length, Object.keys(cores)[0]], [
    Number(cpucores),
    "cpu1",
  ]);
  assert.match(`${busytotal} ${cores.cpu1.busy}`, /^\d{1,3} \d{1,3}$/);

  await box.sh("mount -t tmpfs none /sys/class");
  assert.deepEqual(await manager(lim, "cputemps"), { cputemps: {} });
  await box.sh(`
    cd /sys/class; mkdir hwmon chip; ln -s ../chip hwmon/hwmon0
    echo k10temp >chip/name; echo 27000 >chip/temp1_input`);
  assert.deepEqual(await manager(lim, "cputemps"), {
    cputemps: { cpu0: "27.0C" },
  });
  await box.sh("umount /sys/class");
  await assert.rejects(manager(lim, "reboot"), { code: 403 });
}, NEEDS);

test(
  "without systemd the reason is named, and the rest works, even without ps",
  async () => {
    const box = await container();
    await box.sh(
      "mv /run/systemd/system /run/systemd/away; mv /usr/bin/ps /usr/bin/away",
    );
    try {
      await assert.rejects(box.root.run("SetHostNameTask", { name: "x" }), {
        code: 503,
        reason: /systemd/,
      });
      const { procinfo } = await manager(box.root, "procinfo");
      assert.equal(procinfo[1].command, "systemd");
      assert.equal(
        (await box.root.view("page")).content.children[2].children[0].type,
        "chart",
      );
    } finally {
      await box.sh(
        "mv /run/systemd/away /run/systemd/system; mv /usr/bin/away /usr/bin/ps",
      );
    }
  },
  NEEDS,
);

test("reboot and halt answer, are logged, and then happen", async () => {
  const box = await container();
  await box.grant("dana", "tickbird.overview.reboot");
  const dana = await box.as("dana");
  await assert.rejects(manager(dana, "halt"), { code: 403 });
  assert.deepEqual(await manager(dana, "reboot"), {
    reboot: { response: "true" },
  });
  assert.equal(await box.ended(), "reboot");
  await box.bootAgain();
  const entries = await box.root.list("ActivityCategory", { filter: "dana" });
  assert.equal(
    entries.find(({ attrs }) => attrs.title === "Reboot").attrs.outcome,
    "succeeded",
  );
  assert.deepEqual(await manager(box.root, "halt"), {
    halt: { response: "true" },
  });
  assert.equal(await box.ended(), "poweroff");
}, NEEDS);

test(
  "on a practice machine the readings are real, and nothing can be changed",
  async () => {
    await using box = await startContainer({
      prepare:
        "mkdir -p /srv/practice/etc; echo other >/srv/practice/etc/hostname; systemd-run -q -u job sleep 1000",
      flags: ["--root", "/srv/practice"],
    });
    assert.equal(
      (await box.root.attrs("HostCategory", "this")).staticHostName,
      "container",
    );
    const pid = await box.sh("systemctl show -P MainPID job");
    await until(async () =>
      (await box.root.attrs("ProcessCategory", pid)).command.endsWith(
        "sleep 1000",
      )
    );
    for (
      const call of [
        ["SetHostNameTask", { name: "x" }],
        ["SetTimeZoneTask", { zone: "Asia/Tokyo" }],
        ["RebootTask"],
        ["RebootTask", { minutes: 9 }],
        ["ShutDownTask"],
        ["ShutDownTask", { minutes: 9 }],
        ["SignalProcessTask", {}, pid],
        ["ReniceProcessTask", { nice: 5 }, pid],
      ]
    ) {
      await assert.rejects(box.root.run(...call), {
        code: 503,
        reason: /only on the real machine/,
      }, call[0]);
    }
  },
  NEEDS,
);
