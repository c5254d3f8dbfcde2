// Debian's sysstat in a container, and daily files whose right values are known.
import { Buffer } from "node:buffer";
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { chosenRelease, containerTree, RELEASES } from "./container_tree.ts";
import { assert } from "./runner.ts";
import { run } from "./scratch.ts";

export const MINUTE = 60_000;
export const DAY = 1440 * MINUTE;
export const RECORDS = "/var/log/sysstat";
/** A pattern for the folder of sadc and sa1, which Debian 13 has moved. */
export const TOOLS = "/usr/lib*/sysstat";
export const MEMORY_KB = 4 * 1024 * 1024;

// apt is given a state of its own, so this machine's is not touched.
const FETCH = `
set -e
[ -d "$0" ] && exit
read -r mirror _ < <(
  apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Label: Debian' 'Component: main' 'Identifier: Packages' |
    grep -v -- '-[a-z]*$'
)
rm -rf "$0.part"; mkdir -p "$0.part"/{lists,archives}/partial; cd "$0.part"
echo "deb [signed-by=$1/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $2 main" >sources.list
cp "$1/var/lib/dpkg/status" .
apt() {
  apt-get -qq -o APT::Sandbox::User=root -o Debug::NoLocking=true -o Acquire::Languages=none \\
    -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null \\
    -o "Dir::State=$PWD" -o "Dir::State::Status=$PWD/status" -o "Dir::Cache=$PWD" "$@"
}
apt update
apt install --download-only --no-install-recommends sysstat
mv archives "$0"; rm -rf "$0.part"
`;

/** Installs the package as `apt install` would, which leaves it turned off. */
export async function installSysstat(
  box,
  release = chosenRelease ?? RELEASES[0],
) {
  const tree = await containerTree(release);
  const packages = join(tree, "..", `sysstat-${basename(tree)}`);
  const fetching = ["bash", "-c", FETCH, packages, tree, release];
  const fetched = await run(["flock", `${packages}.lock`, ...fetching]);
  assert.equal(fetched.code, 0, fetched.stderr);
  cpSync(packages, join(box.folder, "sysstat"), { recursive: true });
  await box.sh(
    `DEBIAN_FRONTEND=noninteractive dpkg --force-unsafe-io -i ${box.folder}/sysstat/*.deb`,
  );
}

/** Numbers that stand for each counter, and are found again in what sadc writes. */
const MARKERS = Object.fromEntries(
  "uptime busy waiting idle available read written received sent".split(" ")
    .map((name, at) => [name, 7_654_321_000 + 100 * at]),
);

/** The partition, the array, the bond, the VLAN and the bridge all repeat the hardware's traffic. */
function kernelFiles(counters) {
  const { uptime, busy, waiting, idle, available } = counters;
  const ticks = `${busy} 0 0 ${idle} ${waiting} 0 0 0 0 0`;
  const disk = `1 0 ${counters.read} 1 1 0 ${counters.written} 1 0 1 1`;
  const traffic =
    `${counters.received} 1 0 0 0 0 0 0 ${counters.sent} 1 0 0 0 0 0 0`;
  const lines = (names, line) => names.map(line).join("\n");
  return {
    uptime: `${uptime / 100}.00 0.00`,
    stat: `cpu  ${ticks}\ncpu0 ${ticks}\nctxt 1\nprocesses 1`,
    meminfo:
      `MemTotal: ${MEMORY_KB} kB\nMemFree: 1 kB\nMemAvailable: ${available} kB`,
    diskstats: lines(
      ["8 0 sda", "8 1 sda1", "9 0 md0", "7 0 loop0"],
      (name) => `${name} ${disk}`,
    ),
    "net/dev": lines(
      ["lo", "eth0", "eth0.5", "bond0", "docker0", "veth1a2b"],
      (name) => `${name}: ${traffic}`,
    ),
  };
}

function eightBytes(number) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(Math.round(number)));
  return bytes;
}

/**
 * Has the real sadc read a made-up kernel once, and gives a function that writes daily files by
 * repeating its record with other counters. `load(time)` gives percentages, kB in use and kB a second.
 */
export async function dayWriter(box) {
  const sizes = await box.sh(`unshare --mount sh -e`, {
    input: `mount -t tmpfs none /proc; mount -t tmpfs none /sys; mkdir /proc/net
      mkdir -p /sys/devices/system/cpu/cpu0
      ${
      Object.entries(kernelFiles(MARKERS))
        .map(([name, text]) => `echo '${text}' >/proc/${name}`).join("\n")
    }
      cd ${box.folder}; rm -f pattern
      for times in '1 1' '1 1' ''; do ${TOOLS}/sadc -S XDISK $times pattern; stat -c %s pattern; done`,
  });
  const [first, second] = sizes.split("\n").map(Number);
  const pattern = Buffer.from(Deno.readFileSync(join(box.folder, "pattern")));
  const header = pattern.subarray(0, first - (second - first));
  const stamped = (bytes, time) => {
    const copy = Buffer.from(bytes);
    // A record starts with the uptime and the time.
    eightBytes(time / 1000).copy(copy, 8);
    return copy;
  };

  function recordOf(time, counters) {
    const record = stamped(pattern.subarray(first, second), time);
    for (const [name, marker] of Object.entries(MARKERS)) {
      const wanted = eightBytes(marker);
      assert.ok(record.includes(wanted), `sadc did not record ${name}`);
      for (let at; (at = record.indexOf(wanted)) >= 0;) {
        eightBytes(counters[name]).copy(record, at);
      }
    }
    return record;
  }

  function recordsOf({ booted, from, to, load, every = 10 * MINUTE, restart }) {
    const records = restart ? [stamped(pattern.subarray(second), restart)] : [];
    const totals = Object.fromEntries(Object.keys(MARKERS).map((n) => [n, 1]));
    for (let time = from; time <= to; time += every) {
      const { busy = 0, waiting = 0, used = 0, ...rates } = load(time);
      const gains = {
        busy,
        waiting,
        idle: 100 - busy - waiting,
        read: 2 * (rates.read ?? 0),
        written: 2 * (rates.written ?? 0),
        received: 1024 * (rates.received ?? 0),
        sent: 1024 * (rates.sent ?? 0),
      };
      for (const name in gains) totals[name] += gains[name] * every / 1000;
      const uptime = (time - booted) / 10;
      records.push(
        recordOf(time, { ...totals, uptime, available: MEMORY_KB - used }),
      );
    }
    return records;
  }

  /** Each file is a list of stretches, and is dated as its last record is. */
  return async (files, folder = RECORDS) => {
    const copies = Object.entries(files).map(([name, stretches]) => {
      const bytes = Buffer.concat([header, ...stretches.flatMap(recordsOf)]);
      Deno.writeFileSync(join(box.folder, name), bytes, { mode: 0o644 });
      return `cp ${name} ${folder}; touch -d @${
        stretches.at(-1).to / 1000
      } ${folder}/${name}`;
    });
    await box.sh(`set -e; cd ${box.folder}\n${copies.join("\n")}`);
  };
}

/** The files of the last 31 days, as Debian's timer leaves them, with a reboot twelve days ago. */
export function monthOfFiles(now = Date.now()) {
  const today = Math.floor(now / DAY) * DAY;
  const reboot = today - 12 * DAY;
  const load = (time) => {
    const day = (1 - Math.cos(2 * Math.PI * time / DAY)) / 2;
    const noise = (time / (10 * MINUTE) * 7919) % 97 / 97;
    const backup = time % DAY > 120 * MINUTE && time % DAY <= 170 * MINUTE
      ? 1
      : 0;
    return {
      busy: 4 + 35 * day + 9 * noise + 30 * backup,
      waiting: noise + 14 * backup,
      used: 1e6 + 9e5 * day + 9e4 * noise,
      read: 200 * noise + 24_000 * backup,
      written: 300 + 2000 * day * noise,
      received: 40 + 500 * day + 90 * noise,
      sent: 90 + 1800 * day + 300 * noise + 3000 * backup,
    };
  };
  return Object.fromEntries(Array.from({ length: 31 }, (_, ago) => {
    const from = today - ago * DAY;
    const name = new Date(from).toISOString().slice(0, 10).replaceAll("-", "");
    const to = Math.min(from + DAY - 10 * MINUTE, now - now % (10 * MINUTE));
    const booted = from < reboot ? today - 90 * DAY : reboot - MINUTE;
    return [`sa${name}`, [{ booted, from, to, load }]];
  }));
}
