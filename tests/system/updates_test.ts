// Real apt and dpkg, in the container, from a local package folder.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn, WAIT } from "../support/packages.ts";

const options = needs("container");
const open = sharedBrowser();
const container = shared(async () => {
  const box = await startContainer();
  await box.grant("dana", "tickbird.updates.upgrade");
  return box;
});

const given = scenesIn(container);

const commandOf = ({ steps }) =>
  steps[0].argv.slice(steps[0].argv.indexOf("--") + 1);

test(
  "pending upgrades are listed, and security fixes marked and installed alone",
  async () => {
    const { root, version, sh } = await given({
      before:
        `offer stable app 1 'Depends: lib'; offer stable lib 1; CONF=old offer stable tool 1:1~a
      offer stable frozen 1`,
      installed: "app tool frozen",
      after:
        `offer stable app 2 'Depends: lib'; offer stable-security lib 2; offer stable lib 3
      CONF=new offer stable-security tool 1:2; echo mine >/etc/tool.conf
      offer stable frozen 2; apt-mark hold frozen`,
    });
    const listed = await until(async () => {
      const items = await root.list("UpgradeCategory");
      return items.length && items;
    });
    assert.deepEqual(
      listed.map((
        { selector, attrs },
      ) => [selector, attrs.installed, attrs.available, attrs.security]),
      [["app", "1", "2", false], ["frozen", "1", "2", false], [
        "lib",
        "1",
        "3",
        true,
      ], [
        "tool",
        "1:1~a",
        "1:2",
        true,
      ]],
    );
    assert.equal((await root.attrs("PackageCategory", "frozen")).state, "held");

    const done = await root.run("UpgradeAllTask", { securityOnly: true });
    assert.equal(done.warning, undefined);
    assert.deepEqual(await Promise.all(["app", "lib", "tool"].map(version)), [
      "1",
      "3",
      "1:2",
    ]);
    assert.deepEqual(await root.selectors("UpgradeCategory"), [
      "app",
      "frozen",
    ]);
    assert.equal(await sh("cat /etc/tool.conf"), "mine");
    assert.equal(await sh("apt-mark showauto lib tool"), "lib");
    await root.run("UpgradeAllTask");
    assert.deepEqual(
      (await root.tasks("preview", { task: "UpgradeAllTask", data: {} })).steps,
      [],
    );
  },
  options,
);

test(
  "an upgrade that removes a package says so, and needs an administrator's consent",
  async () => {
    const { root, version, as, sh } = await given({
      before: "offer stable app 1; offer stable old 1; offer stable tool 1",
      installed: "app old tool",
      after:
        "offer stable app 2 'Depends: new' 'Conflicts: old'; offer stable new 1; offer stable tool 2",
    });
    const [dana, lim] = [await as("dana"), await as("lim")];
    const form = JSON.stringify(
      await root.form("UpgradePackagesTask", { operands: ["app"] }),
    );
    assert.match(
      form,
      /2 other packages change too.*"old".*Remove.*"new".*Install/,
    );
    await assert.rejects(root.run("UpgradePackagesTask", {}, "app"), {
      field: "removeOthers",
      reason: /also remove old/,
    });
    const agreed = { removeOthers: true };
    await assert.rejects(dana.run("UpgradePackagesTask", agreed, "app"), {
      code: 403,
    });
    await assert.rejects(dana.run("InstallPackagesTask", { packages: "new" }), {
      code: 403,
    });
    await assert.rejects(lim.run("UpgradeAllTask"), { code: 403 });
    assert.equal(await version("app"), "1");
    await dana.run("UpgradePackagesTask", {}, "tool");
    assert.equal(await version("tool"), "2");

    const request = {
      task: "UpgradePackagesTask",
      data: agreed,
      operands: ["app"],
    };
    assert.deepEqual(commandOf(await root.tasks("preview", request)), [
      "app=2",
      "old-",
    ]);
    await root.tasks("run", request);
    assert.deepEqual(await Promise.all(["app", "old", "new"].map(version)), [
      "2",
      "",
      "1",
    ]);
    assert.equal(await sh("apt-mark showauto app new"), "new");
  },
  options,
);

test("packages are installed and removed by their exact names", async () => {
  const { root, version, sh } = await given({
    before:
      `CONF=x offer stable lib++ 1; offer stable app 1 'Depends: lib++' 'Provides: editor'
      offer stable broken 1 'Depends: absent'`,
  });
  const refusals = {
    "a.p": /Unable to locate package a\.p$/,
    "app dpkg-": /dpkg- is not a package name/,
    "--reinstall": /is not a package name/,
    "./app.deb": /is not a package name/,
    "editor": /not a package itself/,
    "broken": /Depends: absent but it is not installable/,
    " , ": /at least one/,
  };
  for (const [packages, reason] of Object.entries(refusals)) {
    await assert.rejects(root.run("InstallPackagesTask", { packages }), {
      code: 400,
      field: "packages",
      reason,
    });
  }
  await root.run("InstallPackagesTask", { packages: "app" });
  assert.deepEqual(await root.attrs("PackageCategory", "lib++"), {
    name: "lib++",
    architecture: "all",
    version: "1",
    state: "installed",
    size: 12_288,
    section: "",
    summary: "The <b>lib++</b> package",
  });

  await assert.rejects(root.run("RemovePackagesTask", {}, "bash"), {
    reason: /cannot run without/,
  });
  await assert.rejects(root.run("RemovePackagesTask", {}, "lib++"), {
    reason: /also remove app/,
  });
  await root.run("RemovePackagesTask", { removeOthers: true }, "lib++");
  assert.equal(await version("app"), "");
  assert.equal(
    (await root.attrs("PackageCategory", "lib++")).state,
    "leftover",
  );
  await root.run("RemovePackagesTask", { purge: true }, "lib++");
  await sh("test ! -e /etc/lib++.conf");
}, options);

test(
  "a held lock is explained, and so is a source that cannot be reached",
  async () => {
    const { root, sh, attempt, version } = await given({
      before: `offer stable app 1; POSTINST='${WAIT}' offer stable slow 1`,
    });
    const other = attempt("apt-get --yes install slow");
    await until(() => sh("rm /run/begun; echo yes"));
    const pid = await sh("pgrep -ox apt-get");
    await assert.rejects(root.run("InstallPackagesTask", { packages: "app" }), {
      code: 409,
      reason: new RegExp(
        `^apt-get \\(process ${pid}\\) holds the package manager's lock`,
      ),
    }).finally(() => sh("touch /run/go"));
    assert.equal((await other).code, 0);
    await root.run("InstallPackagesTask", { packages: "app" });
    assert.equal(await version("app"), "1");

    await sh(
      "echo 'deb [trusted=yes] http://127.0.0.1:9/ ./' >>/etc/apt/sources.list; echo 'Acquire::Retries 0;' >/etc/apt/apt.conf.d/test",
    );
    await assert.rejects(root.run("RefreshPackagesTask"), {
      reason: /Failed to fetch.*127\.0\.0\.1:9/,
    });
  },
  options,
);

test(
  "an installation that failed is shown as unfinished, and can be repaired",
  async () => {
    const { root, sh } = await given({
      before: "POSTINST='test -e /run/fixed' offer stable app 1",
    });
    await assert.rejects(root.run("InstallPackagesTask", { packages: "app" }), {
      reason:
        /^\/usr\/bin\/apt-get failed.*app.*Not as before the run: packages$/,
    });
    const state = async () =>
      (await root.attrs("PackageCategory", "app")).state;
    await until(async () => await state() === "unfinished");
    await assert.rejects(root.run("RepairPackagesTask"), {
      code: 500,
      reason: /apt-get failed.*app/,
    });
    await sh("touch /run/fixed");
    await root.run("RepairPackagesTask");
    assert.equal(await state(), "installed");
  },
  options,
);

test(
  "an upgrade shows its output as it comes, and outlives the browser",
  async () => {
    const box = await given({
      before: "offer stable app 1",
      installed: "app",
      after: `POSTINST='${WAIT}' offer stable-security app 2`,
    });
    {
      await using page = await open(await box.link());
      await page.go("table/UpgradeCategory");
      await page.row("app").getByText("Security").waitFor();
      await page.see("The <b>app</b> package");
      await page.audit();
      await page.go("task/UpgradeAllTask");
      await page.see("1 → 2");
      await page.audit();
      await page.button("Upgrade").click();
      await page.see("Migrating the data");
    }
    await box.sh("rm /run/begun; touch /run/go");
    await until(async () =>
      (await box.root.attrs("PackageCategory", "app")).state === "installed"
    );
    assert.equal(await box.version("app"), "2");
  },
  needs("container", "browser"),
);

test("Tickbird does not remove itself, even as a dependant", async () => {
  const { root, sh } = await container();
  for (const name of ["tickbird", "iproute2"]) {
    await assert.rejects(
      root.run("RemovePackagesTask", { removeOthers: true }, name),
      {
        code: 409,
        reason: /Tickbird itself/,
      },
    );
  }
  await sh("test -x /usr/bin/tickbird");
}, options);
