// What package scripts get from the packaged service, and what becomes of them when it ends.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { scenesIn, WAIT } from "../support/packages.ts";

const PROXY = "http://127.0.0.1:3142";

// Serves the package folder under any host's name, to whoever gives the login `me` and `secret`.
const PROXY_PROGRAM = String.raw`
use IO::Socket::INET;
my $server = IO::Socket::INET->new(LocalAddr => "127.0.0.1:3142", Listen => 5, ReuseAddr => 1);
while (my $client = $server->accept) {
  my $head = do { local $/ = "\r\n\r\n"; <$client> };
  my ($path) = $head =~ m{^GET http://[^/]+(\S+)};
  my ($status, $body) = (404, "");
  if ($head !~ /^Authorization: Basic bWU6c2VjcmV0/m) { $status = 401 }
  elsif (open my $file, "<", "/srv/packages$path") { local $/; ($status, $body) = (200, <$file>) }
  print $client "HTTP/1.0 $status x\r\nConnection: close\r\nContent-Length: " . length($body) . "\r\n\r\n$body";
}`;

const options = needs("container");
const container = shared(() =>
  startContainer({
    env: { http_proxy: PROXY, no_proxy: "intranet.invalid" },
    prepare: "ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime",
  })
);
const given = scenesIn(container);

const statusOf = (box, name) =>
  box.sh(`dpkg-query -Wf '\${Status} \${Version}' ${name}`);
const endOf = (box, run) =>
  until(async () => {
    const entry = await box.root.tasks("status", { run });
    return entry.outcome !== "running" && entry;
  });

test(
  "package scripts get the machine's time zone, a home and the service's proxy",
  async () => {
    const { root, sh } = await given({
      before:
        `POSTINST='echo $(date +%Z) \${TZ-unset} $HOME $http_proxy $no_proxy >/run/seen' offer stable app 1`,
    });
    const expected = `JST unset /root ${PROXY} intranet.invalid`;
    await root.run("InstallPackagesTask", { packages: "app" });
    assert.equal(await sh("cat /run/seen"), expected);
    await sh("rm /run/seen; dpkg --unpack /srv/packages/pool/stable/app_*");
    await root.run("RepairPackagesTask");
    assert.equal(await sh("cat /run/seen"), expected);
  },
  options,
);

test(
  "packages come through the service's proxy, with a login that only root may read",
  async () => {
    const { root, sh, version } = await given({ before: "offer stable app 1" });
    await sh("cat >/run/proxy.pl", { input: PROXY_PROGRAM });
    await sh(`systemd-run -q -u proxy perl /run/proxy.pl
    umask 077
    : >/etc/apt/sources.list
    echo 'deb [trusted=yes] http://packages.invalid/ stable main' >/etc/apt/sources.list.d/test.list
    echo 'machine http://packages.invalid login me password secret' >/etc/apt/auth.conf.d/test.conf`);
    await until(() => sh("ss -Hltn sport = 3142"));
    await root.run("RefreshPackagesTask");
    const { run } = await root.run("InstallPackagesTask", { packages: "app" });
    assert.equal(await version("app"), "1");
    const entry = JSON.stringify(await root.tasks("status", { run }));
    assert.match(entry, /Get:1 http:\/\/packages\.invalid/);
    assert.doesNotMatch(entry, /secret/);
  },
  options,
);

for (
  const [ending, outcome, exitCode, status] of [
    ["true", "succeeded", 0, "install ok installed 2"],
    ["false", "failed", 100, "install ok half-configured 2"],
  ]
) {
  test(
    `dpkg outlives a killed server, and the next one records that the run ${outcome}`,
    async () => {
      const box = await container();
      await given({
        before: "offer stable app 1",
        installed: "app",
        after: `POSTINST='${WAIT}; ${ending}' offer stable app 2`,
      });
      const { run } = await box.root.tasks("run", {
        task: "UpgradeAllTask",
        data: {},
        wait: false,
      });
      await until(() => box.sh("rm /run/begun; echo yes"));
      const dpkg = await box.sh("pgrep -x dpkg");
      await box.signal("KILL");
      await until(() => box.root.closed);
      await until(async () =>
        await box.sh("systemctl show -P MainPID tickbird") !== `${box.pid}`
      );
      await box.reconnect();
      assert.equal(await box.sh("pgrep -x dpkg"), dpkg);
      assert.equal(
        (await box.root.tasks("status", { run })).outcome,
        "running",
      );

      await box.sh("touch /run/go");
      const entry = await endOf(box, run);
      assert.equal(entry.outcome, outcome);
      assert.equal(entry.steps[0].exitCode, exitCode);
      assert.equal(await statusOf(box, "app"), status);
    },
    options,
  );
}

test(
  "a daemon that a package's script starts outlives a restart of the service",
  async () => {
    const box = await container();
    await given({
      before:
        `POSTINST='start-stop-daemon --start --background --make-pidfile --pidfile /run/app.pid \\
      --exec /bin/sleep -- infinity' offer stable app 1`,
    });
    await box.root.run("InstallPackagesTask", { packages: "app" });
    const daemon = await box.sh("pgrep --pidfile /run/app.pid");
    await box.sh("systemctl restart tickbird");
    await box.reconnect();
    assert.equal(await box.sh("pgrep --pidfile /run/app.pid"), daemon);
  },
  options,
);

test(
  "Tickbird upgrades itself, and the command line gets the result",
  async () => {
    const box = await container();
    await given({
      before: `offer stable app 1
      dpkg-deb --raw-extract /mnt/tickbird.deb /srv/next
      sed -i 's/^Version: .*/Version: 99/' /srv/next/DEBIAN/control
      dpkg-deb -Znone --build /srv/next /srv/packages/pool/stable; rm -r /srv/next`,
      // The run ends only once the service has begun to stop, as it does when triggers follow.
      after:
        `echo 'DPkg::Post-Invoke { "while systemctl -q is-active tickbird; do sleep 0.1; done"; };' \\
        >/etc/apt/apt.conf.d/test`,
    });
    const { pid } = box;
    const { code, stdout, stderr } = await box.cli([
      "task",
      "run",
      "UpgradeAllTask",
    ]);
    assert.equal(code, 0, stdout + stderr);
    assert.match(stdout + stderr, /tickbird is up to date/);
    assert.equal(await statusOf(box, "tickbird"), "install ok installed 99");
    await until(async () =>
      ![0, pid].includes(+await box.sh("systemctl show -P MainPID tickbird"))
    );
    await box.reconnect();
    const upgrades = (await box.root.list("ActivityCategory")).filter((
      { attrs },
    ) => attrs.items === "tickbird");
    assert.deepEqual(upgrades.map(({ attrs }) => attrs.outcome), ["succeeded"]);
  },
  options,
);
