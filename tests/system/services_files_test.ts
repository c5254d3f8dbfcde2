// Reading a unit's files, editing its override, and defining a service, against real systemd.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

const container = shared(() =>
  startContainer({
    prepare: installUnits({
      "web.service": `${daemon()}\nAlias=www.service`,
      "vault.service": daemon(),
      "old.service": daemon("", "Colour=blue"),
      "worker@.service": daemon(),
      "frail.service": daemon("", "Restart=always"),
    }),
  })
);
const ETC = "/etc/systemd/system";
const inContainer = (name, body) =>
  test(name, async () => {
    const box = await container();
    await body({
      ...box,
      box,
      show: (property, unit) => box.sh(`systemctl show -P ${property} ${unit}`),
      override: (unit, data, revertAfter = 0) =>
        box.root.tasks("run", {
          task: "EditOverrideTask",
          operands: [unit],
          data,
          revertAfter,
        }),
      define: (data) => box.root.run("DefineServiceTask", data),
    });
  }, needs("container"));

inContainer(
  "a unit's files are shown in order, to those who may read them",
  async ({ root, as, sh, grant }) => {
    await sh(
      `cd ${ETC}; mkdir vault.service.d /run/systemd/system/vault.service.d
      (umask 077; printf '[Service]\\nEnvironment=KEY=hush\\n' >vault.service.d/override.conf)
      echo '# <b>{0}</b>' >'/run/systemd/system/vault.service.d/a b.conf'; systemctl daemon-reload`,
    );
    const own = await root.attrs("UnitFilesCategory", "vault.service");
    assert.match(own.path0, /lib\/systemd\/system\/vault.service$/);
    assert.deepEqual([own.fileCount, own.text1, own.text2], [
      3,
      "# <b>{0}</b>\n",
      "[Service]\nEnvironment=KEY=hush\n",
    ]);
    await grant("dana", "tickbird.services.restart");
    const dana = await as("dana");
    const seen = await dana.attrs("UnitFilesCategory", "vault.service");
    assert.deepEqual([seen.text0, seen.state2], [own.text0, "closed"]);
    const page = { category: "UnitFilesCategory", selector: "vault.service" };
    assert.match(JSON.stringify(await root.view("item", page)), /hush/);
    assert.doesNotMatch(
      JSON.stringify([seen, await dana.view("item", page)]),
      /hush/,
    );
    await assert.rejects(
      dana.form("EditOverrideTask", { operands: ["vault.service"] }),
      { code: 403 },
    );
    await assert.rejects(
      dana.run("DefineServiceTask", { name: "x", command: "id" }),
      { code: 403 },
    );
    await assert.rejects(grant("dana", "tickbird.services.editUnitFiles"), {
      field: "privilege",
    });
    assert.match(
      (await dana.attrs("UnitFilesCategory", "worker@.service")).text0,
      /sleep/,
    );
    for (const selector of ["absent.service", "/etc/passwd"]) {
      await assert.rejects(root.attrs("UnitFilesCategory", selector), {
        code: 404,
      });
    }
  },
);

inContainer(
  "an override is saved, takes effect, is removed, and each is undone",
  async ({ root, sh, show, override }) => {
    await sh("systemctl enable --now web");
    const nice = () =>
      sh("ps -o nice= $(systemctl show -P MainPID web) | xargs");
    const first = await override("www", { text: "[Service]\nNice=5" });
    assert.match(first.warning, /only when web.service is restarted/);
    assert.deepEqual([await show("Nice", "web"), await nice()], ["5", "0"]);
    const second = await override("web", {
      text: "[Service]\nNice=7\n",
      restart: true,
    });
    assert.equal(await nice(), "7");
    const preview = { task: "EditOverrideTask", operands: ["web"], data: {} };
    assert.deepEqual((await root.tasks("preview", preview)).steps, []);
    const third = await override("web", { text: "" });
    assert.equal(await show("DropInPaths", "web"), "");
    await root.undo(third);
    await root.undo(second);
    assert.equal(await nice(), "5");
    await root.undo(first);
    assert.equal(await sh(`find ${ETC} -name 'web.service.d'`), "");
    assert.equal(await show("NeedDaemonReload", "web"), "no");
  },
);

inContainer(
  "what systemd would ignore or refuse is refused at the field, but not the package's own faults",
  async ({ sh, show, override }) => {
    const faults = {
      "[Service]\nNicee=5":
        /^systemd-analyze rejects this: line 2: Unknown key.*Nicee/,
      "Nice=5": /line 1: Assignment outside of section/,
      "[Service]\nRestart=often": /line 2: Failed to parse.*often/,
      "[Service]\nExecStart=/bin/true": /more than one ExecStart/,
      "[Service]\nExecStart=\nExecStart=/bin/absent":
        /absent is not executable/,
    };
    for (const [text, reason] of Object.entries(faults)) {
      await assert.rejects(override("old", { text }), {
        field: "text",
        reason,
      });
    }
    await assert.rejects(override("worker@.service", { text: "[Unit]\nX=1" }), {
      field: "text",
    });
    assert.equal(await sh(`find ${ETC} -name 'old.*' -o -name 'worker*'`), "");
    await override("old", { text: "[Service]\nUser=nobody\nMemoryLimit=1G" });
    assert.equal(await show("User", "old"), "nobody");
    await override("worker@.service", { text: "[Service]\nNice=3" });
    assert.equal(await show("Nice", "worker@a"), "3");
    const { warning } = await override("worker@a", { text: "[Unit]" });
    assert.match(warning, /takes the place of the override of worker@.service/);
    assert.equal(await show("Nice", "worker@a"), "0");
  },
);

inContainer(
  "an override that changes while the Form is open loses neither edit",
  async ({ root, sh, override }) => {
    const form = await root.form("EditOverrideTask", { operands: ["old"] });
    const [opened] = /### Version \w+/.exec(JSON.stringify(form));
    const file = `${ETC}/old.service.d/override.conf`;
    const text = `${opened}\n[Service]\nNice=1\n`;
    const run = await override("old", { text });
    assert.equal(await sh(`cat ${file}`), "[Service]\nNice=1");
    await root.undo(run);
    await sh(`mkdir -p ${ETC}/old.service.d; echo '# theirs' >>${file}`);
    await assert.rejects(override("old", { text }), {
      field: "text",
      reason: /changed the override since you opened it/,
    });
    assert.match(await sh(`cat ${file}`), /theirs/);
  },
);

inContainer(
  "an override under which the service dies is rolled back, and it runs again",
  async ({ sh, show, override }) => {
    await sh("systemctl start frail");
    await assert.rejects(
      override("frail", {
        text:
          "[Unit]\nStartLimitBurst=2\n[Service]\nExecStart=\nExecStart=/bin/sh -c 'echo no config; exit 3'",
        restart: true,
      }),
      { reason: /frail.service/ },
    );
    assert.deepEqual(
      [await show("SubState", "frail"), await show("DropInPaths", "frail")],
      ["running", ""],
    );
  },
);

inContainer(
  "an override that moves the SSH server is tried at once, and reverted unless kept",
  async ({ root, sh, override }) => {
    await sh("systemctl start ssh");
    const listens = (port) => until(() => sh(`ss -Hltn sport = ${port}`));
    const data = {
      text: "[Service]\nExecStart=\nExecStart=/usr/sbin/sshd -D -p 2299",
    };
    const preview = await root.tasks("preview", {
      task: "EditOverrideTask",
      operands: ["ssh"],
      data,
    });
    assert.equal(preview.revertAfter, 90);
    assert.match(preview.warning, /Sign in through it anew/);
    await override("ssh", data, 3);
    await listens(2299);
    await listens(22);
    assert.equal(await sh(`find ${ETC} -name ssh.service.d`), "");
  },
);

inContainer(
  "a new service gets its text as typed, and is undone without a trace",
  async ({ root, sh, show, define }) => {
    const odd = `100% $HOME \${X} %h "a" 'b' \\n ; é\t\\`;
    await sh("mkdir -m 777 '/srv/50% %n'");
    const run = await define({
      name: "shop",
      description: '5% "off" %n $HOME',
      user: "lim",
      directory: "/srv/50% %n",
      environment: `ODD=${odd}\n\nEMPTY=`,
      command:
        `printf '%s\\n' "$ODD" "$HOME" "\${USER}" $(date +%Y) >out ; cat >>out <<'END'\n${odd}\n[Service]\nEND\nexec sleep infinity`,
    });
    assert.equal(
      await sh("cat /srv/50*/out"),
      [odd, "/home/lim", "lim", await sh("date +%Y"), odd, "[Service]"]
        .join("\n"),
    );
    const { description, state, fileState } = await root.attrs(
      "UnitCategory",
      "shop.service",
    );
    assert.deepEqual([description, state, fileState], [
      '5% "off" %n $HOME',
      "running",
      "enabled",
    ]);
    await root.undo(run);
    assert.equal(await sh(`find ${ETC} -name 'shop*'`), "");
    assert.equal(
      await show("LoadState,ActiveState", "shop"),
      "not-found\ninactive",
    );

    await sh(`mkdir ${ETC}/job.service.d`);
    const job = await define({
      name: "job.service",
      command: 'echo "$HOME" >/run/job',
      once: true,
      enable: false,
    });
    assert.match(job.warning, /job.service.d is already there/);
    assert.equal(await sh("cat /run/job"), "/root");
    assert.equal(await show("UnitFileState", "job"), "disabled");
  },
);

inContainer(
  "a service that cannot work is refused at the field, or taken back",
  async ({ sh, define }) => {
    await sh("systemctl enable web; systemctl mask gone");
    const good = { name: "dud", command: "/bin/sleep 100" };
    const faults = [
      ...["cron", "www", "gone"].map((name) => [{ name }, /already a unit/]),
      [{ name: "a/b" }, /Use letters/],
      [{ name: "a.timer" }, /another kind/],
      [{ description: "a\nExecStart=/bin/id" }, /one line/],
      [{ description: "a\\" }, /backslash/],
      [{ command: "/bin/absent -x" }, /absent is not executable/],
      [{ user: "ghost" }, /no user named ghost/],
      [{ directory: "srv" }, /whole path/],
      [{ environment: "A=1\nB" }, /Variable 2/],
    ];
    for (const [data, reason] of faults) {
      const [field] = Object.keys(data);
      await assert.rejects(define({ ...good, ...data }), { field, reason });
    }
    for (
      const [data, reason] of [
        [
          { command: "echo no config; sleep 0.2; exit 3" },
          /dud.service did not keep running.*no config/s,
        ],
        [{ directory: "/absent", restart: "no" }, /dud.service/],
      ]
    ) {
      await assert.rejects(define({ ...good, ...data }), { reason });
      assert.equal(
        await sh(`find ${ETC} -name 'dud*'; systemctl list-units -qa 'dud*'`),
        "",
      );
    }
  },
);

inContainer(
  "an override that keeps Tickbird from starting is reverted, and Tickbird returns",
  async ({ box, sh, show }) => {
    const text = "[Service]\nExecStart=\nExecStart=/bin/false";
    // The run ends by restarting the server, which may cut off an answer that waits for that end.
    const run = await box.root.tasks("run", {
      task: "EditOverrideTask",
      operands: ["tickbird"],
      data: { text },
      revertAfter: 8,
      wait: false,
    });
    await until(async () => await show("Result", "tickbird") === "exit-code");
    assert.match(
      await sh(`cat ${ETC}/tickbird.service.d/override.conf`),
      /false/,
    );
    await until(async () => await show("SubState", "tickbird") === "running");
    assert.equal(await sh(`ls ${ETC}/tickbird.service.d`), "test.conf");
    await box.reconnect();
    await until(async () =>
      (await box.root.tasks("status", { run: run.run })).probation.state ===
        "reverted"
    );
  },
);
