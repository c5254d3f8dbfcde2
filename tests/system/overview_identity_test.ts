// The machine's name and time zone, and what else the system keeps about them.
import { assert, shared, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

const NEEDS = needs("container");
const container = shared(() => startContainer());
const inContainer = (name, body) =>
  test(name, async () => body(await container()), NEEDS);

test("the host name is set, checked and undone", async () => {
  const box = await container();
  const names = () => box.sh("hostname; cat /etc/hostname");
  for (
    const name of ["-x", "a b", "a_b", "a..b", "a-", "é", "x".repeat(64), "a\n"]
  ) {
    await assert.rejects(box.root.run("SetHostNameTask", { name }), {
      code: 400,
      field: "name",
    }, name);
  }
  await assert.rejects(
    (await box.as("lim")).run("SetHostNameTask", { name: "mine" }),
    { code: 403 },
  );
  const run = await box.root.run("SetHostNameTask", {
    name: "Web-1.example.org",
  });
  assert.deepEqual([run.warning, await names()], [
    undefined,
    "Web-1.example.org\nWeb-1.example.org",
  ]);
  const { message } = await box.root.view("run", { id: run.run });
  assert.equal(message, "The host name was set.");
  const shell = await box.sh(
    `exec 3<>/dev/tcp/127.0.0.1/${new URL(box.url).port}
    printf 'GET /session HTTP/1.0\\r\\nHost: web-1.example.org\\r\\n\\r\\n' >&3; cat <&3`,
  );
  assert.match(shell, /"serverName":"Web-1.example.org"/);
  // The plugin's sandbox has been running since before the change.
  assert.match((await box.root.form("SetHostNameTask")).title, /on Web-1/);
  await box.root.undo(run);
  assert.equal(await names(), "container\ncontainer");
}, NEEDS);

/** With a byte that is not UTF-8, a Windows line ending, and no newline at the end. */
const hostsFor = (names) =>
  String
    .raw`printf '# container \351\n127.0.0.1 localhost\n127.0.1.1\t${names}  www # container\r\n10.0.0.9 container-2 container.example.com'`;

for (const place of ["/etc/hosts", "/srv/hosts"]) {
  inContainer(
    `the name goes along in ${place}, and later edits stay`,
    async ({ root, sh }) => {
      await sh(
        `${hostsFor("container.lan container")} >${place}; chmod 640 ${place}
      [ ${place} = /etc/hosts ] || mount --bind ${place} /etc/hosts`,
      );
      const run = await root.run("SetHostNameTask", { name: "db" });
      await sh(`${hostsFor("db.lan db")} | cmp - ${place}`);
      assert.equal(await sh("hostname --fqdn"), "db.lan");
      await sh("printf '\\n10.0.0.7 db' >>/etc/hosts");
      await root.undo(run);
      await sh(
        `{ ${
          hostsFor("container.lan container")
        }; printf '\\n10.0.0.7 db'; } | cmp - /etc/hosts`,
      );
      assert.equal(await sh(`stat -c %a ${place}; hostname`), "640\ncontainer");
      await sh("umount /etc/hosts || true; chmod 644 /etc/hosts");
    },
  );
}

inContainer(
  "an undo is refused once its line of /etc/hosts is rewritten",
  async ({ root, sh }) => {
    await sh("echo 127.0.1.1 container >/etc/hosts");
    const run = await root.run("SetHostNameTask", { name: "db" });
    await sh("echo 127.0.1.1 other >/etc/hosts");
    await assert.rejects(
      root.undo(run),
      /no longer gives 127.0.1.1 the name db/,
    );
    await sh("echo 127.0.1.1 db >/etc/hosts");
    await root.undo(run);
  },
);

inContainer(
  "if either file cannot be written, neither changes",
  async ({ root, sh }) => {
    const state = () => sh("hostname; cat /etc/hostname /etc/hosts");
    await sh("echo 127.0.1.1 container >/etc/hosts");
    const before = await state();
    for (
      const [file, reason] of [
        ["/etc/hostname", /hostnamectl failed/],
        ["/etc/hosts", /Cannot change \/etc\/hosts: Read-only/],
      ]
    ) {
      await sh(
        `mount --bind -o ro ${file} ${file}; systemctl stop systemd-hostnamed`,
      );
      await assert.rejects(root.run("SetHostNameTask", { name: "db" }), reason);
      assert.equal(await state(), before);
      if (file === "/etc/hosts") {
        await root.undo(
          await root.run("SetHostNameTask", { name: "db", updateHosts: false }),
        );
      }
      await sh(`umount ${file}`);
    }
  },
);

inContainer(
  "cloud-init is told to keep the name, and what is left is named",
  async ({ root, sh }) => {
    await sh(
      `mkdir -p /etc/cloud/cloud.cfg.d; echo 'preserve_hostname: false' >/etc/cloud/cloud.cfg
    printf '# manage_etc_hosts\\n127.0.1.1 container\\n10.0.0.7 db\\n' >/etc/hosts
    echo container.lan >/etc/mailname`,
    );
    const kept = () => sh("find /etc/cloud/cloud.cfg.d -type f -exec cat {} +");
    const run = await root.run("SetHostNameTask", { name: "db" });
    assert.match(
      run.warning,
      /db to 10.0.0.7.*manage_etc_hosts.*\/etc\/mailname/,
    );
    assert.equal(await kept(), "preserve_hostname: true");
    await root.undo(await root.run("SetHostNameTask", { name: "db2" }));
    assert.equal(await kept(), "preserve_hostname: true");
    await root.undo(run);
    assert.equal(await kept(), "");
    await sh("touch /etc/cloud/cloud-init.disabled");
    const again = await root.run("SetHostNameTask", { name: "db" });
    assert.equal(await kept(), "");
    await root.undo(again);
    await sh("rm -r /etc/cloud /etc/mailname");
  },
);

inContainer("only installed time zones are offered", async ({ root, sh }) => {
  await sh("rm /usr/share/zoneinfo/Europe/Oslo");
  const installed = await sh(`timedatectl list-timezones |
    while read -r zone; do [ ! -f "/usr/share/zoneinfo/$zone" ] || echo "$zone"; done`);
  assert.deepEqual(
    await root.selectors("TimeZoneCategory"),
    installed.split("\n").sort(),
  );
  for (const zone of ["../../etc/shadow", "Europe/Oslo"]) {
    await assert.rejects(root.run("SetTimeZoneTask", { zone }), {
      code: 400,
      field: "zone",
    });
  }
});

inContainer(
  "the zone reaches /etc/timezone and cron, and is undone there",
  async (box) => {
    const { sh } = box;
    await sh("echo Etc/UTC >/etc/timezone; systemctl start cron");
    await box.grant("dana", "tickbird.overview.setTimeZone");
    const dana = await box.as("dana");
    const zone = () => sh("date +%z; cat /etc/timezone");
    const crons = new Set();
    const noteCron = async () =>
      crons.add(await sh("systemctl show -P InvocationID cron"));
    await noteCron();
    const run = await dana.run("SetTimeZoneTask", { zone: "Asia/Kolkata" });
    assert.deepEqual([run.warning, await zone()], [
      undefined,
      "+0530\nAsia/Kolkata",
    ]);
    await noteCron();
    await dana.undo(run);
    await noteCron();
    assert.deepEqual([await zone(), crons.size], ["+0000\nEtc/UTC", 3]);

    await sh("rm /etc/timezone; systemctl stop cron");
    await dana.run("SetTimeZoneTask", { zone: "Asia/Tokyo" });
    await sh("test ! -e /etc/timezone && ! systemctl is-active cron");
  },
);
