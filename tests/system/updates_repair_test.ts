// Packages that were left half-way, or that came only as dependencies.
import { assert, shared, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn } from "../support/packages.ts";

const options = needs("container");
const container = shared(() => startContainer());
const given = scenesIn(container);

const KILL_DPKG_ONCE = String
  .raw`printf '#!/bin/sh\nrm "$0"; kill -KILL $PPID\n' >/var/lib/dpkg/info/app.postrm
      chmod 755 /var/lib/dpkg/info/app.postrm`;

test(
  "installing finishes an unfinished package, and saves a dependency from autoremove",
  async () => {
    const { root, sh } = await given({
      before:
        "offer stable app 1 'Depends: lib'; offer stable lib 1; offer stable half 1",
      installed: "app",
    });
    await root.run("InstallPackagesTask", { packages: "lib" });
    assert.equal(await sh("apt-mark showmanual lib"), "lib");
    const again = { task: "InstallPackagesTask", data: { packages: "lib" } };
    assert.deepEqual((await root.tasks("preview", again)).steps, []);

    await sh("dpkg --unpack /srv/packages/pool/stable/half_*");
    await root.run("InstallPackagesTask", { packages: "half" });
    assert.equal(
      await sh("dpkg-query -Wf '${Status}' half"),
      "install ok installed",
    );
  },
  options,
);

test(
  "a repair removes what cannot be mended only by consent, and installs what the rest lacks",
  async () => {
    const { root, sh, versions } = await given({
      before: `offer stable hopeless 1 'Depends: absent'
      offer stable app 1 'Depends: lib'; offer stable lib 1`,
      after: "dpkg --unpack /srv/packages/pool/stable/{hopeless,app}_*",
    });
    await assert.rejects(root.run("RepairPackagesTask"), {
      field: "removeOthers",
      reason: /also remove hopeless\./,
    });
    await root.run("RepairPackagesTask", { removeOthers: true });
    assert.deepEqual(await versions("hopeless", "app", "lib"), ["", "1", "1"]);
    assert.equal(await sh("dpkg --audit; apt-mark showauto app lib"), "lib");
  },
  options,
);

test(
  "a repair that leaves a package unfinished does not pass for a success",
  async () => {
    const { root } = await given({
      before: "offer stable app 1 'Depends: lib'; offer stable lib 1",
      after: `dpkg --unpack /srv/packages/pool/stable/app_*
      echo 'APT::Get::Download-Only true;' >/etc/apt/apt.conf.d/test`,
    });
    await assert.rejects(root.run("RepairPackagesTask"), {
      reason: /Still unfinished: app\./,
    });
  },
  options,
);

test(
  "a repair finishes an upgrade in which dpkg was killed while it unpacked",
  async () => {
    const { root, sh, attempt, version } = await given({
      before: "offer stable app 1",
      installed: "app",
      after: `offer stable app 2; ${KILL_DPKG_ONCE}`,
    });
    await attempt("apt-get --yes install app");
    assert.match(
      await sh("dpkg-query -Wf '${Status}' app"),
      /reinstreq half-installed/,
    );
    await root.run("RepairPackagesTask");
    assert.equal(await version("app"), "2");
    assert.equal(await sh("dpkg --audit"), "");
  },
  options,
);

test(
  "a repair unpacks again a package that apt takes for the newest",
  async () => {
    const { root, sh, attempt } = await given({
      before: "offer stable app 1",
      installed: "app",
      after: KILL_DPKG_ONCE,
    });
    await attempt(
      "apt-get --yes --reinstall install app; dpkg --configure --pending",
    );
    await assert.rejects(root.run("InstallPackagesTask", { packages: "app" }), {
      reason: /app was left half-installed/,
    });
    await root.run("RepairPackagesTask");
    assert.equal(
      await sh("dpkg-query -Wf '${Status}' app"),
      "install ok installed",
    );
  },
  options,
);

test("a run that cannot download says that it changed nothing", async () => {
  const { root, sh } = await given({ before: "offer stable app 1" });
  await sh("rm /srv/packages/pool/stable/app_*");
  const { run, reason } = await root.run("InstallPackagesTask", {
    packages: "app",
  }).catch((error) => error);
  assert.match(reason, /Unable to fetch/);
  const { outcome, steps } = await root.tasks("status", { run });
  assert.deepEqual([outcome, steps[0].left], ["failed", "nothing"]);
}, options);
