// Unit files and automatic updates under --root, where only the tree may change.
import { assert, shared, test, until } from "@tickbird/testing";
import { readFolder } from "../../host/broker/files/read_folder.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";
import { daemon, installUnits } from "../support/units.ts";

const UNITS = "/srv/tree/etc/systemd/system";
const SETTINGS = "/srv/tree/etc/apt/apt.conf.d";
const MACHINE =
  `find /etc/systemd /etc/apt /var/lib/dpkg/status -printf '%p %T@\\n' | md5sum
systemctl show -P MainPID nginx; stat -c %y /run/systemd/generator`;

/** The tree is root's, so nothing but Tickbird's own care keeps the programs off the machine. */
const container = shared(() =>
  startContainer({
    flags: ["--root", "/srv/tree"],
    prepare: `${installUnits({ "nginx.service": daemon() })}
systemctl start nginx
echo 'APT::Periodic::Unattended-Upgrade "1";' >/etc/apt/apt.conf.d/99machine
mkdir -p /srv/tree/etc; cp /etc/{passwd,group,shadow} /srv/tree/etc
echo 'yak:x:3000:3000::/:/bin/sh' >>/srv/tree/etc/passwd`,
  })
);
const inTree = (name, body) =>
  test(name, async () => {
    const box = await container();
    const before = await box.sh(MACHINE);
    await body(box);
    assert.equal(await box.sh(MACHINE), before);
  }, needs("container"));

inTree("a service is defined, enabled and edited in the tree", async (box) => {
  const { root, sh } = box;
  const data = { name: "shop", command: "/opt/shop", description: "5% off" };
  const define = (more) => root.run("DefineServiceTask", { ...data, ...more });
  await assert.rejects(define({ user: "nemo" }), { field: "user" });
  const defined = await define({ user: "yak" });
  assert.match(defined.warning, /nothing is started/);
  assert.match(
    await sh(`cat ${UNITS}/shop.service`),
    /^ExecStart=\/opt\/shop$/m,
  );
  await sh(`test -L ${UNITS}/multi-user.target.wants/shop.service`);
  const { attrs } = (await root.list("UnitCategory"))
    .find(({ selector }) => selector === "shop.service");
  assert.deepEqual(
    [attrs.description, attrs.state, attrs.fileState],
    ["5% off", "inactive", "enabled"],
  );
  await assert.rejects(define(), { field: "name", reason: /already a unit/ });
  await assert.rejects(root.run("DisableUnitTask", {}, "shop.service"), {
    reason: /only on the real machine/,
  });

  const edit = (text) =>
    root.tasks("run", {
      task: "EditOverrideTask",
      operands: ["shop.service"],
      data: { text },
    });
  await assert.rejects(edit("[Service]\nNicee=5"), {
    field: "text",
    reason: /Nicee/,
  });
  const edited = await edit("[Service]\nNice=5");
  const files = await root.attrs("UnitFilesCategory", "shop.service");
  assert.equal(files.text1, "[Service]\nNice=5\n");
  const seen = await (await box.as("lim")).attrs("UnitFilesCategory", "shop");
  assert.deepEqual([seen.state0, seen.state1], ["closed", "closed"]);
  await root.tasks("revert", edited);
  await root.undo(defined);
  assert.equal(await sh("find /srv/tree -name 'shop*'"), "");
});

inTree("a running unit's override goes into the tree", async ({ root, sh }) => {
  const run = await root.tasks("run", {
    task: "EditOverrideTask",
    operands: ["nginx.service"],
    data: { text: "[Service]\nNice=5", restart: true },
    revertAfter: 0,
  });
  assert.match(run.warning, /nothing is started or restarted/);
  await sh(`grep Nice=5 ${UNITS}/nginx.service.d/override.conf`);
  await root.undo(run);
  await sh(`! ls ${UNITS}/nginx.service.d`);
});

inTree("automatic updates follow the tree's settings", async ({ root, sh }) => {
  const attrs = () => root.attrs("AutomaticUpdatesCategory", "security");
  const turnOn = () => root.run("SetAutomaticUpdatesTask", { enabled: true });
  assert.equal((await attrs()).state, "off");
  const run = await turnOn();
  assert.match(run.warning, /tree lacks unattended-upgrades/);
  await sh(`grep 'Unattended-Upgrade "1"' ${SETTINGS}/20auto-upgrades`);
  assert.equal((await attrs()).lacks, "unattended-upgrades");
  await root.undo(run);

  await sh(
    `mkdir -p ${SETTINGS}; echo 'APT::Periodic::Unattended-Upgrade "0";' >/srv/tree/etc/apt/apt.conf`,
  );
  await assert.rejects(turnOn(), { reason: /Look in: \/etc\/apt\/apt.conf$/ });
  assert.equal(await sh(`ls ${SETTINGS}`), "");
});

test("all three can be practised, whatever runs this machine", async () => {
  const files = [...readFolder(inProduct("plugins/updates/practice"))]
    .map(([path, bytes]) => [path, new TextDecoder().decode(bytes)]);
  await using server = await startPractice({
    files: Object.fromEntries(files),
  });
  const { admin } = server;
  for (const [enabled, state] of [[true, "on"], [false, "off"]]) {
    const { warning } = await admin.run("SetAutomaticUpdatesTask", { enabled });
    assert.equal(warning, undefined);
    assert.equal(
      (await admin.attrs("AutomaticUpdatesCategory", "security")).state,
      state,
    );
  }
  const data = { name: "t-shop", command: "date", enable: false };
  await admin.run("DefineServiceTask", data);
  await until(async () =>
    (await admin.selectors("UnitCategory")).includes("t-shop.service")
  );
  await admin.tasks("run", {
    task: "EditOverrideTask",
    operands: ["t-shop"],
    data: { text: "[Service]\nNice=5" },
    revertAfter: 0,
  });
  assert.equal(
    server.read("/etc/systemd/system/t-shop.service.d/override.conf"),
    "[Service]\nNice=5\n",
  );
}, needs("apt-config"));
