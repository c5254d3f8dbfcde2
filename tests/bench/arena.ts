// One Debian container that holds Tickbird, Cockpit and the same generated accounts.
import { connect, createServer } from "node:net";
import { dirname, join } from "node:path";
import { startContainer } from "../support/container.ts";
import { containerTree } from "../support/container_tree.ts";
import { assert, until } from "../support/runner.ts";
import { run } from "../support/scratch.ts";

/** Fetches Cockpit, and whatever of its needs the container lacks. Nothing is installed out here. */
async function cockpitPackages() {
  const tree = await containerTree();
  const folder = join(dirname(tree), "cockpit");
  Deno.mkdirSync(`${folder}/partial`, { recursive: true });
  const settings = [
    `Dir::State::status=${tree}/var/lib/dpkg/status`,
    `Dir::Cache=${folder}`,
    `Dir::Cache::archives=${folder}`,
    "Debug::NoLocking=1",
  ];
  const { code, stderr } = await run([
    "apt-get",
    ...settings.flatMap((setting) => ["-o", setting]),
    ..."install -y --download-only --no-install-recommends cockpit-ws cockpit-system"
      .split(" "),
  ]);
  assert.equal(code, 0, stderr);
  return folder;
}

/** A loopback port that leads to one in the container, and counts the bytes that come back. */
async function countingRelay(container, name, target) {
  const path = join(container.folder, `${name}.relay`);
  await container.sh(`cd /etc/systemd/system
    printf '[Socket]\\nListenStream=${path}\\n' >${name}-relay.socket
    printf '[Service]\\nExecStart=/lib/systemd/systemd-socket-proxyd -c 1000 127.0.0.1:${target}\\n' >${name}-relay.service
    systemctl start ${name}-relay.socket`);
  const relay = { bytes: 0 };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect(path).on("data", ({ length }) => relay.bytes += length);
    near.on("error", () => far.destroy()).pipe(far).on(
      "error",
      () => near.destroy(),
    ).pipe(near);
  }).unref();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return Object.assign(relay, {
    url: `http://127.0.0.1:${server.address().port}/`,
  });
}

const generate = (count) => `
for file in passwd shadow group gshadow; do sed -i '/^user[0-9]*:/d' /etc/$file; done
seq ${count} | awk '{ name = sprintf("user%06d", $1); id = 100000 + $1
  print name ":x:" id ":" id ":Person " $1 ":/home/" name ":/bin/bash" >>"/etc/passwd"
  print name ":*:19000:0:99999:7:::" >>"/etc/shadow"
  print name ":x:" id ":" >>"/etc/group"
  print name ":!::" >>"/etc/gshadow" }'`;

export const TICKBIRD = /\/(deno|tickbird-front|tb-\w+)$/;

const PROCESSES = `for pid in $(pgrep -f '^[^ ]* run --|cockpit-'); do
  echo $pid $(awk '/^Pss:/ { print $2 }' /proc/$pid/smaps_rollup) $(ls /proc/$pid/fd | wc -l) \\
    $(cat /proc/$pid/fdinfo/* | grep -c ^inotify) \\
    $(awk '/^voluntary_ctxt/ { n += $2 } END { print n }' /proc/$pid/task/*/status) $(tr '\\0\\n' '  ' </proc/$pid/cmdline)
done 2>/dev/null; true`;

export async function startArena() {
  const packages = await cockpitPackages();
  const container = await startContainer();
  await run(["sh", "-c", 'cp "$0"/*.deb "$1"', packages, container.folder]);
  await container.sh(
    `mkdir -p /etc/cockpit; printf '[WebService]\\nAllowUnencrypted=true\\n' >/etc/cockpit/cockpit.conf
    DEBIAN_FRONTEND=noninteractive dpkg --force-unsafe-io --force-depends -i ${container.folder}/*.deb
    touch /run/utmp /var/log/lastlog
    systemctl start cockpit.socket
    # The relay spends six descriptors on each of 200 viewers.
    prlimit --nofile=8192 --pid "$(systemctl show -P MainPID test-relay)"`,
  );
  const { port } = new URL(container.url);
  const relays = {
    tickbird: await countingRelay(container, "tickbird", port),
    cockpit: await countingRelay(container, "cockpit", 9090),
  };

  async function processes(of = TICKBIRD) {
    const lines = (await container.sh(PROCESSES)).matchAll(
      /^(\d+) (\d+) (\d+) (\d+) (\d+) (\S+)(.*)$/gm,
    );
    return [...lines].filter((match) => of.test(match[6])).map((
      [, pid, pss, descriptors, watches, wakeups, , args],
    ) => (
      {
        pid,
        megabytes: pss / 1024,
        descriptors: +descriptors,
        watches: +watches,
        wakeups: +wakeups,
        args,
      }
    ));
  }

  let server = container;
  return {
    relays,
    processes,
    folder: container.folder,
    sh: container.sh,
    get server() {
      return server;
    },
    setAccounts: (count) => container.sh(generate(count)),
    /** A new server, in which no plugin has started. */
    async restart(flags = []) {
      await server.stop();
      server = await container.startAgain(flags);
    },
    async endCockpitSessions() {
      await container.attempt("pkill -KILL cockpit-bridge");
      await until(async () => (await processes(/cockpit-bridge/)).length === 0);
    },
    [Symbol.asyncDispose]: () => container[Symbol.asyncDispose](),
  };
}
