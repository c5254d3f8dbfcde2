// The switch for automatic updates, judged by whether apt's own daily script calls the upgrader.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn } from "../support/packages.ts";

const options = needs("container");
/** The timers must not elapse by themselves, since apt would then hold its lock. */
const prepare = `cd /etc/systemd/system; mkdir apt-.timer.d
printf '[Timer]\\nOnCalendar=\\nOnCalendar=2099-01-01\\n' >apt-.timer.d/test.conf`;
const scene = scenesIn(shared(() => startContainer({ prepare })));
const USUAL = "/etc/apt/apt.conf.d/20auto-upgrades";
const TIMERS = "apt-daily.timer apt-daily-upgrade.timer";

/** The container has no network, so a small package stands in for the real upgrader. */
const UPGRADER = `
POSTINST="echo 'touch /run/upgraded' >/usr/bin/unattended-upgrade; chmod 755 /usr/bin/unattended-upgrade" \\
  offer stable unattended-upgrades 1`;

async function given({ installed = "unattended-upgrades", after = "" } = {}) {
  const box = await scene({
    before:
      `rm -f /etc/apt/apt.conf /etc/apt/apt.conf.d/*auto-upgrades /usr/bin/unattended-upgrade
      systemctl unmask ${TIMERS}; systemctl enable --now ${TIMERS}; ${UPGRADER}`,
    installed,
    after,
  });
  const attrs = () => box.root.attrs("AutomaticUpdatesCategory", "security");
  return {
    ...box,
    turn: (enabled) => box.root.run("SetAutomaticUpdatesTask", { enabled }),
    becomes: (state) =>
      until(async () => (await attrs()).state === state && attrs()),
    upgrades: async () =>
      await box.sh(`rm -f /run/upgraded /var/lib/apt/periodic/*
        /usr/lib/apt/apt.systemd.daily install; find /run -maxdepth 1 -name upgraded`) !==
        "",
  };
}

test("turning it on installs the upgrader, and off can be undone", async () => {
  const { root, sh, turn, becomes, upgrades } = await given({ installed: "" });
  await becomes("off");
  await turn(false);
  assert.equal(await sh("find /etc/apt -name '*auto-upgrades'"), "");
  await turn(true);
  await becomes("on");
  assert.equal(
    await sh(`cat ${USUAL}`),
    'APT::Periodic::Update-Package-Lists "1";\nAPT::Periodic::Unattended-Upgrade "1";',
  );
  assert.ok(await upgrades());
  const off = await turn(false);
  assert.ok(!await upgrades());
  await root.undo(off);
  assert.ok(await upgrades());
}, options);

test("what was set by hand stays, and a later file is overruled", async () => {
  const mine =
    '// Ours\nAPT::Periodic::Update-Package-Lists "7";\napt::periodic::unattended-upgrade "0"; // why';
  const { root, sh, turn, becomes, upgrades } = await given({
    after: `echo '${mine}' >${USUAL}
      (umask 077; echo 'APT { Periodic { Enable "0"; Unattended-Upgrade "0"; }; };
        Unattended-Upgrade::Automatic-Reboot "true";' >/etc/apt/apt.conf.d/test-cloud)
      systemctl disable --now apt-daily.timer; systemctl stop apt-daily-upgrade.timer`,
  });
  const timers = () =>
    sh(`systemctl show -P ActiveState,UnitFileState ${TIMERS} | xargs`);
  const run = await turn(true);
  assert.match(run.warning, /No security source.*reboot by itself/);
  assert.ok(await upgrades());
  assert.equal(await timers(), "active enabled active enabled");
  assert.equal(
    await sh(`cat ${USUAL}`),
    `${mine.replace('"0"', '"1"')}\nAPT::Periodic::Enable "1";`,
  );
  await becomes("on");
  await root.undo(run);
  assert.equal(await sh("cat /etc/apt/apt.conf.d/*auto-upgrades"), mine);
  assert.equal(await timers(), "inactive disabled inactive enabled");
}, options);

test("what cannot take effect changes nothing, and says why", async () => {
  const { sh, turn, becomes } = await given({
    after: `echo 'APT::Periodic::Unattended-Upgrade "0";' >/etc/apt/apt.conf`,
  });
  await assert.rejects(turn(true), {
    reason: /overrides APT::Periodic::Unattended-Upgrade.*\/etc\/apt\/apt.conf/,
  });
  assert.equal(await sh("find /etc/apt -name '*auto-upgrades'"), "");
  await sh("rm /etc/apt/apt.conf");
  await turn(true);
  await sh("systemctl mask --now apt-daily.timer");
  assert.equal((await becomes("stalled")).lacks, "apt-daily.timer");
  await assert.rejects(turn(true), { field: "enabled", reason: /masked/ });
  await sh(
    "systemctl unmask apt-daily.timer; dpkg -r unattended-upgrades; rm /var/lib/apt/lists/*_*",
  );
  await assert.rejects(turn(true), { reason: /unattended-upgrades/ });
  await turn(false);
  await becomes("off");
}, options);

test("a delegate sees the state, but cannot switch it", async () => {
  const { as, grant } = await given();
  await grant("dana", "tickbird.updates.upgrade");
  const dana = await as("dana");
  assert.deepEqual(await dana.selectors("AutomaticUpdatesCategory"), [
    "security",
  ]);
  const page = { category: "AutomaticUpdatesCategory", selector: "security" };
  assert.match(JSON.stringify(await dana.view("item", page)), /on or off/);
  await assert.rejects(dana.run("SetAutomaticUpdatesTask", { enabled: true }), {
    code: 403,
  });
}, options);
