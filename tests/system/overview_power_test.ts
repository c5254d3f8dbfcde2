// Reboot and Shut Down while other work is under way. Only the container goes down.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

/** A package whose installation lasts for as long as /run/busy exists. */
const SLOW_PACKAGE = `
mkdir -p /srv/slow/DEBIAN; cd /srv/slow/DEBIAN
printf 'Package: slow\\nVersion: 1\\nArchitecture: all\\nMaintainer: A <a@b>\\nDescription: Slow\\n' >control
printf '#!/bin/sh\\ntouch /run/busy; while [ -e /run/busy ]; do sleep 0.1; done\\n' >postinst
chmod 755 . postinst; dpkg-deb --build /srv/slow /srv/slow.deb`;
const APT = "apt-get install --reinstall -y /srv/slow.deb";
const INHIBITED =
  /APT \(process \d+\) asks that the machine stay up: .*install/;

const container = shared(() => startContainer({ prepare: SLOW_PACKAGE }));
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));

async function begin({ sh }, command) {
  await sh(`systemd-run --collect --unit=outside ${command}`);
  await until(() => sh("ls /run/busy"));
}

async function finish({ sh }) {
  await sh("rm /run/busy");
  await until(() => sh("! systemctl is-active outside"));
}

inContainer(
  "an outside apt-get is named before OK, and holds the machine up",
  async (box) => {
    await begin(box, APT);
    for (const task of ["RebootTask", "ShutDownTask"]) {
      assert.match(JSON.stringify(await box.root.form(task)), INHIBITED);
      await assert.rejects(box.root.run(task), {
        field: "ignoreInhibitors",
        reason: INHIBITED,
      });
      const data = { ignoreInhibitors: true };
      const { warning } = await box.root.tasks("preview", { task, data });
      assert.match(warning, INHIBITED);
    }
    await assert.rejects(
      box.root.call("sysadm/systemmanager", { action: "reboot" }),
      INHIBITED,
    );

    // Tickbird schedules one exactly where this systemd lets root do so.
    const { code } = await box.attempt("shutdown -r +60 && shutdown -c");
    const later = box.root.run("RebootTask", { minutes: 60 });
    if (code === 0) {
      assert.match((await later).warning, INHIBITED);
      await box.root.undo(await later);
    } else await assert.rejects(later, { field: "minutes", reason: INHIBITED });
    assert.equal(await box.sh("ls /run/systemd/shutdown"), "");
    await finish(box);
  },
);

inContainer(
  "dpkg by itself holds it up too, but other inhibitors do not",
  async (box) => {
    await begin(box, "dpkg -i /srv/slow.deb");
    await assert.rejects(
      box.root.run("RebootTask"),
      /dpkg \(process \d+\) is changing packages/,
    );
    await finish(box);
    await begin(
      box,
      "systemd-inhibit --what=sleep systemd-inhibit --what=shutdown --mode=delay /srv/slow/DEBIAN/postinst",
    );
    const { warning } = await box.root.tasks("preview", { task: "RebootTask" });
    assert.equal(warning, undefined);
    await finish(box);
  },
);

inContainer("a masked target is no success", async ({ root, sh }) => {
  await sh("systemctl mask --runtime reboot.target");
  for (const minutes of [0, 60]) {
    await assert.rejects(
      root.run("RebootTask", { minutes }),
      /stay up, because reboot.target is masked/,
    );
  }
  await sh("systemctl unmask --runtime reboot.target");
});

inContainer("told to go on anyway, the machine does go down", async (box) => {
  const data = { ignoreInhibitors: true };
  await begin(box, APT);
  await box.root.run("RebootTask", data);
  assert.equal(await box.ended(), "reboot");
  await box.bootAgain();
  await begin(box, "systemd-inhibit --what=shutdown /srv/slow/DEBIAN/postinst");
  await box.root.run("ShutDownTask", data);
  assert.equal(await box.ended(), "poweroff");
});
