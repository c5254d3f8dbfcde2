import { assert, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { PACKAGE_FOLDER } from "../support/packages.ts";

const options = needs("container");

test("without apt the reason is given, and the rest works", async () => {
  await using box = await startContainer({
    prepare: "rm /usr/bin/apt-get /usr/bin/dpkg-query",
  });
  const reason = /need apt and dpkg/;
  await assert.rejects(box.root.list("UpgradeCategory"), { code: 503, reason });
  await assert.rejects(box.root.run("RefreshPackagesTask"), {
    code: 503,
    reason,
  });
  assert.ok((await box.root.selectors("MountCategory")).includes("/"));
}, options);

test(
  "under --root the real packages are shown, and none can be changed",
  async () => {
    await using box = await startContainer({
      flags: ["--root", "/srv/tree"],
      prepare: `${PACKAGE_FOLDER}
      mkdir -p /srv/tree/etc; cp /etc/{passwd,group,shadow} /srv/tree/etc
      offer stable app 1; publish; apt-get update; apt-get --yes install app
      offer stable app 2; publish; apt-get update`,
    });
    assert.deepEqual(await box.root.selectors("UpgradeCategory"), ["app"]);
    const refusal = { code: 503, reason: /only on the real machine/ };
    await assert.rejects(box.root.run("UpgradeAllTask"), refusal);
    await assert.rejects(
      box.root.run("RemovePackagesTask", {}, "app"),
      refusal,
    );
    await assert.rejects(box.root.run("RefreshPackagesTask"), refusal);
    await assert.rejects(box.root.run("RepairPackagesTask"), refusal);
    assert.equal(await box.sh("cat /etc/app.version"), "1");
  },
  options,
);
