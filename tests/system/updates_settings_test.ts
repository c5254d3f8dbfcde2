// Tickbird agrees with root's own apt, whatever the pins, holds, settings and file modes.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn } from "../support/packages.ts";

const options = needs("container");
const given = scenesIn(shared(async () => {
  const box = await startContainer();
  await box.grant("dana", "tickbird.updates.upgrade");
  await box.grant("dana", "tickbird.updates.refresh");
  return box;
}));

const secretly = (path, text) =>
  `(umask 077; printf '${text}\\n' >>/etc/apt/${path})`;
const pin = (name, version, priority, path = "preferences.d/test") =>
  secretly(
    path,
    `Package: ${name}\\nPin: version ${version}\\nPin-Priority: ${priority}\\n`,
  );
const offers = (version, ...names) =>
  names.map((name) => `offer stable ${name} ${version}`).join("\n");
const statesOf = async (socket) =>
  Object.fromEntries(
    (await socket.list("UpgradeCategory")).map((
      { selector, attrs },
    ) => [selector, attrs.state]),
  );

test(
  "pins, sources and settings count although only root may read them",
  async () => {
    const { root, as, sh, versions } = await given({
      before: offers(1, "app", "tool", "lib"),
      installed: "app tool lib",
      after: `${offers(2, "app", "tool", "fresh", "extra")}; ${
        offers(3, "tool", "fresh")
      }
      offer stable lib 2 'Recommends: extra'
      ${pin("app", 2, -1)}; ${pin("tool fresh", 2, 900)}
      ${secretly("apt.conf.d/test", "APT::Install-Recommends false;")}`,
    });
    await sh(
      "chmod 600 /etc/apt/sources.list; chmod 700 /etc/apt/preferences.d; rm /var/log/apt/eipp*",
    );
    const dana = await as("dana");
    await until(async () =>
      (await dana.attrs("UpgradeCategory", "tool")).available === "2"
    );
    assert.deepEqual(await statesOf(dana), { lib: "ready", tool: "ready" });
    assert.doesNotMatch(
      JSON.stringify(await dana.form("UpgradeAllTask")),
      /"extra"/,
    );
    assert.equal(await sh("find /var/log/apt -name 'eipp*'"), "");

    assert.equal((await dana.run("UpgradeAllTask")).warning, undefined);
    await root.run("InstallPackagesTask", { packages: "fresh app" });
    assert.deepEqual(await versions("app", "tool", "lib", "fresh", "extra"), [
      "1",
      "2",
      "2",
      "2",
      "",
    ]);
    assert.match(
      await sh("apt-get --simulate dist-upgrade"),
      /^0 upgraded, 0 newly/m,
    );
  },
  options,
);

test("a pin counts at once, also one that the list has not seen", async () => {
  const { root, sh, versions } = await given({
    before: offers(1, "app", "tool"),
    installed: "app tool",
    after: `${offers(2, "app", "tool")}
      : >/etc/apt/elsewhere; ln -s ../elsewhere /etc/apt/preferences.d/test-link`,
  });
  const table = await root.watch("table", { category: "UpgradeCategory" });
  await table((model) => model?.rows.length === 2);
  await sh(pin("tool", 2, -1));
  await table((model) => model?.rows.length === 1);

  await sh(pin("app", 2, -1, "elsewhere"));
  assert.deepEqual(await root.selectors("UpgradeCategory"), ["app"]);
  await root.run("UpgradePackagesTask", {}, "app");
  await root.run("UpgradeAllTask");
  assert.deepEqual(await versions("app", "tool"), ["1", "1"]);
}, options);

test(
  "held, kept-back and phased updates are listed, and a run says that it left them out",
  async () => {
    const names = ["app", "held", "needy", "phased", "stuck"];
    const { root, cli, versions } = await given({
      before: offers(1, ...names),
      installed: names.join(" "),
      after:
        `offer stable app 2; offer stable-security held 2; apt-mark hold held
      offer stable needy 2 'Depends: held (>= 2)'; offer stable stuck 2 'Depends: absent'
      offer stable phased 2 'Phased-Update-Percentage: 0'`,
    });
    await until(() => root.attrs("UpgradeCategory", "stuck"));
    assert.deepEqual(await statesOf(root), {
      app: "ready",
      held: "held",
      needy: "keptBack",
      phased: "phased",
      stuck: "keptBack",
    });
    assert.equal(
      (await root.run("UpgradeAllTask", { securityOnly: true })).warning,
      "Left out because of a hold: held.",
    );
    const leftOut = [
      /hold: held\./,
      /Kept back by apt: needy, stuck\./,
      /phases.*: phased\./,
    ];
    const { warning } = await root.run("UpgradeAllTask");
    const again = await cli(["task", "run", "UpgradeAllTask"]);
    for (const sentence of leftOut) {
      assert.match(warning, sentence);
      assert.match(again.stdout + again.stderr, sentence);
    }
    assert.match(
      JSON.stringify(await root.form("UpgradeAllTask")),
      /4 updates are left out/,
    );

    const refusals = {
      held: /A hold keeps held from changing/,
      needy: /Depends: held \(>= 2\) but 1 is to be installed/,
      stuck: /Depends: absent but it is not installable/,
    };
    for (const [name, reason] of Object.entries(refusals)) {
      await assert.rejects(root.run("UpgradePackagesTask", {}, name), {
        reason,
      });
    }
    await assert.rejects(
      root.run("InstallPackagesTask", { packages: "held" }),
      {
        reason: /a hold keeps held from changing/,
      },
    );
    assert.deepEqual(await versions(...names), ["2", "1", "1", "1", "1"]);
    await root.run("UpgradePackagesTask", {}, "phased");
    assert.deepEqual(await versions("phased"), ["2"]);
  },
  options,
);

test(
  "a pin that asks for an older version needs an administrator's consent, and stops nothing else",
  async () => {
    const { root, as, versions } = await given({
      before: `${offers(1, "app", "tool")}; offer stable tool 2`,
      installed: "app tool",
      after: `offer stable app 2; ${pin("tool", 1, 1001)}`,
    });
    const dana = await as("dana");
    assert.match(
      (await dana.run("UpgradeAllTask")).warning,
      /older version: tool\./,
    );
    assert.deepEqual(await statesOf(root), { tool: "downgrade" });
    await assert.rejects(root.run("UpgradePackagesTask", {}, "tool"), {
      field: "allowDowngrades",
    });
    await assert.rejects(
      dana.run("UpgradeAllTask", { allowDowngrades: true }),
      { code: 403 },
    );
    assert.deepEqual(await versions("app", "tool"), ["2", "2"]);
    await root.run("UpgradeAllTask", { allowDowngrades: true });
    assert.deepEqual(await versions("tool"), ["1"]);
  },
  options,
);

test("a package that only a full upgrade would add is named", async () => {
  const { root } = await given({
    before: "offer stable base 1 'Essential: yes'",
  });
  assert.match(
    (await root.run("UpgradeAllTask")).warning,
    /would also install base\./,
  );
}, options);

test(
  "an administrator can accept a changed Codename, and the log says what it was",
  async () => {
    const { root, as, script, sh } = await given({
      before: "CODENAME=one; offer stable app 1",
      installed: "app",
    });
    await script("CODENAME=two; offer stable app 2; publish");
    const changed = /changed its 'Codename' value from 'one' to 'two'/;
    await assert.rejects(root.run("RefreshPackagesTask"), { reason: changed });
    const accepted = { acceptReleaseChange: true };
    await assert.rejects(
      (await as("dana")).run("RefreshPackagesTask", accepted),
      { code: 403 },
    );
    assert.match(await sh("apt-cache policy app"), /Candidate: 1/);

    const { run } = await root.run("RefreshPackagesTask", accepted);
    assert.match(
      (await root.tasks("status", { run })).steps[0].output,
      changed,
    );
    assert.match(await sh("apt-cache policy app"), /Candidate: 2/);
    await root.run("RefreshPackagesTask");
  },
  options,
);

test("a refusal has every line of apt's own", async () => {
  const { root, attempt } = await given({
    before:
      `offer stable app 1 'Depends: lib'; offer stable lib 1 'Depends: absent'
      offer stable vi 1 'Provides: editor'; offer stable ed 1 'Provides: editor'`,
  });
  const { stderr } = await attempt("apt-get --simulate install app");
  const { reason } = await root.run("InstallPackagesTask", { packages: "app" })
    .catch((error) => error);
  assert.match(reason, /Depends: absent/);
  for (const line of stderr.trim().split("\n")) {
    assert.ok(
      reason.includes(line.replace(/^E: |\.$/g, "").trim()),
      `${reason} lacks ${line}`,
    );
  }
  await assert.rejects(
    root.run("InstallPackagesTask", { packages: "editor" }),
    {
      reason: /provided by (vi, ed|ed, vi)$/,
    },
  );
}, options);

test("no setting of apt makes a Task remove more than it said", async () => {
  const settings = [
    "Purge",
    "AutomaticRemove",
    "Force-Yes",
    "Assume-Yes",
    "allow-remove-essential",
  ]
    .map((name) => `APT::Get::${name} true;`).join(" ");
  const { root, sh, versions } = await given({
    before: `CONF=mine offer stable app 1 'Depends: lib'; ${
      offers(1, "lib", "tool")
    }`,
    installed: "app tool",
    after: `offer stable tool 2; ${
      secretly("apt.conf.d/test", `${settings} quiet 2;`)
    }`,
  });
  const essential = {
    task: "RemovePackagesTask",
    data: {},
    operands: ["bash"],
  };
  await assert.rejects(root.tasks("preview", essential), {
    reason: /cannot run without/,
  });
  await root.run("RemovePackagesTask", {}, "app");
  await root.run("UpgradeAllTask");
  assert.deepEqual(await versions("app", "lib", "tool"), ["", "1", "2"]);
  assert.equal(await sh("cat /etc/app.conf"), "mine");
}, options);

test("a run fails if apt succeeds without doing its work", async () => {
  const { root } = await given({
    before: "offer stable app 1",
    installed: "app",
    after: `offer stable app 2; ${
      secretly("apt.conf.d/test", "APT::Get::Download-Only true;")
    }`,
  });
  await assert.rejects(root.run("UpgradeAllTask"), {
    reason: /did not install app=2\./,
  });
  await assert.rejects(root.run("RemovePackagesTask", {}, "app"), {
    reason: /did not remove app\./,
  });
}, options);
