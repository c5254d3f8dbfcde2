// Pages that are left open start no programs, and still show what is changed elsewhere.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

/** It starts a program each second, which gives the list of programs a clock that slows with the machine. */
const METRONOME = {
  manifest: {
    name: "test.metronome",
    categories: { TickCategory: {} },
    permissions: { queries: { tick: { program: "/bin/true" } } },
  },
  code: `export default definePlugin({ categories: { TickCategory: category({
    everySeconds: 1,
    load: async ({ query }) => (await query("tick"), []),
  }) } });`,
};
/** The broker starts every program through `setsid`. */
const NOTE_PROGRAMS = `mv /usr/bin/setsid /usr/bin/setsid.real
printf '#!/bin/sh\\nprintf "%%s\\\\n" "$*" >>/run/started\\nexec setsid.real "$@"\\n' >/usr/bin/setsid
chmod 755 /usr/bin/setsid`;
/** More than any of these pages leaves between two polls. */
const QUIET_TICKS = 7;
const POLLS = {
  units: /systemctl|find \/run\/systemd/,
  logs: /journalctl/,
  network: /\/bin\/ip /,
  mounts: /findmnt/,
};

const container = shared(async () => {
  const box = await startContainer({
    plugins: [METRONOME],
    prepare: `${NOTE_PROGRAMS}\n${
      installUnits({
        "web.service": daemon(),
        "worker@.service": daemon(),
        "Upper.service": daemon(),
        "zz-crash.service": "[Service]\nExecStart=/bin/false",
        "tidy.service": "[Service]\nType=oneshot\nExecStart=/bin/true",
        "tidy.timer": "[Timer]\nOnCalendar=2099-01-02 03:04:05 UTC",
      })
    }\nmkdir /etc/systemd/system/web.service.d`,
  });
  const open = (category, more) =>
    box.root.watch("table", { category, ...more });
  await open("TickCategory");
  box.pages = {
    units: await open("UnitCategory", { subset: "services", limit: 500 }),
    logs: await open("LogCategory", {
      filters: { priority: "emerg" },
      page: { limit: 5, follow: true },
    }),
    interfaces: await open("InterfaceCategory"),
    routes: await open("RouteCategory"),
    mounts: await open("MountCategory", { subset: "virtual" }),
  };
  return box;
});
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));

const started = async ({ sh }) => (await sh("cat /run/started")).split("\n");
const ticksIn = (lines) => lines.filter((l) => l.endsWith("/bin/true")).length;
const unit = ({ root }, name) => root.attrs("UnitCategory", name);
const has = (selector) => (model) =>
  model?.rows.some((row) => row.selector === selector);

/** Waits until the metronome has ticked several times since such a program was last started. */
async function untilQuiet(box, program) {
  const first = ticksIn(await started(box));
  for (let ticks = first; ticks < first + 60; ticks++) {
    const lines = await until(async () => {
      const now = await started(box);
      return ticksIn(now) > ticks && now;
    });
    const last = lines.findLastIndex((line) => program.test(line));
    if (ticksIn(lines.slice(last + 1)) >= QUIET_TICKS) return;
  }
  assert.fail(`${program} is still polled: ${(await started(box)).slice(-9)}`);
}

/** The programs of a kind that are started during `act`. */
async function during(box, program, act) {
  const { length } = await started(box);
  await act();
  return (await started(box)).slice(length).filter((l) => program.test(l));
}

inContainer("open pages come to start no programs", async (box) => {
  for (const program of Object.values(POLLS)) await untilQuiet(box, program);
});

inContainer("only the units that signals name are read", async (box) => {
  const restart = async () => {
    await box.sh("systemctl restart web");
    const pid = +await box.sh("systemctl show -P MainPID web");
    await until(async () => (await unit(box, "web.service")).mainPid === pid);
  };
  const lists = (lines) => lines.some((line) => /list-unit/.test(line));
  let lines = await during(box, POLLS.units, restart);
  // The look round, once a minute, may have fallen into the first try.
  if (lists(lines)) lines = await during(box, POLLS.units, restart);
  assert.ok(!lists(lines), `${lines}`);
  assert.ok(lines.some((line) => / show .* web\.service/.test(line)));
  assert.ok(!lines.some((line) => /tidy/.test(line)), `${lines}`);
});

inContainer("units come, fail and go, and failed ones lead", async (box) => {
  const { sh, pages: { units } } = box;
  await sh("systemctl start worker@a zz-crash tidy.timer");
  await sh("systemd-run --unit=passing sleep infinity");
  await units(has("worker@a.service"));
  await units(has("passing.service"));
  const { rows } = await units((model) =>
    model.rows.slice(0, 3).some((row) => row.selector === "zz-crash.service")
  );
  const at = (name) => rows.findIndex(({ selector }) => selector === name);
  assert.ok(at("tidy.service") < at("Upper.service"));
  await until(async () => (await unit(box, "tidy.timer")).nextElapse);

  await sh("systemctl stop worker@a passing; systemctl reset-failed zz-crash");
  await units((model) =>
    !has("worker@a.service")(model) && !has("passing.service")(model)
  );
  await until(async () =>
    (await unit(box, "zz-crash.service")).state === "inactive"
  );
});

inContainer("unit files are followed too", async (box) => {
  const { sh, pages: { units } } = box;
  const web = () => unit(box, "web.service");
  // Only a loaded unit can have been read from a file that has changed since.
  await sh("systemctl start web");
  await until(async () => (await web()).state === "running");
  await sh("echo '[Unit]' >/etc/systemd/system/web.service.d/more.conf");
  await until(async () => (await web()).fileChanged);
  await sh(
    "cp /lib/systemd/system/web.service /etc/systemd/system/new.service",
  );
  await units(has("new.service"));
  await sh("systemctl enable web");
  await until(async () => {
    const { fileState, fileChanged } = await web();
    return fileState === "enabled" && !fileChanged;
  });
  await sh("systemctl daemon-reexec; systemctl start new");
  await until(async () => (await unit(box, "new.service")).state === "running");
});

inContainer("the other pages show changes made elsewhere", async (box) => {
  const { sh, pages } = box;
  await sh(`logger -p emerg 'the roof is on fire'
    ip link add lan type veth peer name far; ip link set lan up; ip link set far up
    ip address add 198.51.100.7/27 dev lan
    mkdir /srv/new; mount -t tmpfs new /srv/new`);
  const shows = (text) => (model) => JSON.stringify(model).includes(text);
  await pages.logs(shows("the roof is on fire"));
  await pages.interfaces(shows("198.51.100.7/27"));
  await pages.routes(shows("198.51.100.0/27"));
  await pages.mounts(has("/srv/new"));
  // The kernel drops these routes without a word about them.
  await sh("ip link set lan down; umount /srv/new");
  await pages.routes((model) => !shows("198.51.100.0/27")(model));
  await pages.mounts((model) => !has("/srv/new")(model));
  // By now, reading what the earlier tests changed has not set off signals without end.
  await untilQuiet(box, POLLS.units);
});

inContainer(
  "without signals, units are polled until they return",
  async (box) => {
    const becomes = (state) =>
      until(async () => (await unit(box, "web.service")).activeState === state);
    // With nobody subscribed, the monitor runs on and hears nothing.
    await box.sh("systemctl mask --now systemd-logind; systemctl stop web");
    await becomes("inactive");
    await box.sh("systemctl start web");
    await becomes("active");
    await box.sh(
      "systemctl unmask systemd-logind; systemctl start systemd-logind",
    );
    await untilQuiet(box, /list-units/);
  },
);

inContainer("streams that are killed are started again", async (box) => {
  const killed = await box.sh(
    "pidof findmnt; grep -l -e --follo[w] /proc/[0-9]*/cmdline | cut -d/ -f3",
  );
  await box.sh(`kill -KILL ${killed.replaceAll("\n", " ")} || true
    logger -p emerg 'said meanwhile'; mount -t tmpfs new /srv/new`);
  await box.pages.logs((model) => /said meanwhile/.test(JSON.stringify(model)));
  await box.pages.mounts(has("/srv/new"));
  await untilQuiet(box, /journalctl|findmnt/);
});
