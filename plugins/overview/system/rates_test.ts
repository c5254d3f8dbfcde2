import { assert, fc, test } from "@tickbird/testing";
import { parseCounters } from "./counters.ts";
import { ratesOf } from "./rates.ts";
import { cpuTemperatures } from "./sensors.ts";
import { parseAssignments, splitFiles } from "./text_files.ts";

const tailed = (files) =>
  Object.entries(files).map(([path, text]) => `==> ${path} <==\n${text}`).join(
    "\n",
  );

function reading({ uptime, cpu = [0, 0, 0, 0], disks = {}, interfaces = {} }) {
  const lines = (devices, line) => Object.entries(devices).map(line).join("");
  return parseCounters(splitFiles(tailed({
    "/proc/uptime": `${uptime} 0.00\n`,
    "/proc/stat": `cpu  ${cpu.join(" ")}\n`,
    "/proc/loadavg": "0.50 0.25 0.10 1/99 7\n",
    "/proc/meminfo":
      "MemTotal:  1000 kB\nMemFree:  100 kB\nMemAvailable:  600 kB\n",
    "/proc/diskstats": lines(
      disks,
      ([name, n]) => `   8  0 ${name} 1 1 ${n} 1 1 1 ${2 * n} 1 0 1 1\n`,
    ),
    "/proc/net/dev": "Inter-|   Receive |  Transmit\n face |bytes\n" +
      lines(
        interfaces,
        ([name, n]) =>
          `${name.padStart(6)}:${n} 1 0 0 0 0 0 0 ${3 * n} 1 0 0 0 0 0 0\n`,
      ),
  })));
}

const rates = (before, now, virtual = []) =>
  ratesOf(reading({ uptime: 12, ...now }), {
    before: reading({ uptime: 10, ...before }),
    virtual: new Set(virtual),
  });
const each = (names, value) =>
  Object.fromEntries(names.split(" ").map((name) => [name, value]));

test("waiting for a disk is not busy, guests are not counted twice, and cache is not used memory", () => {
  const { cpu, memoryUsed, load5 } = rates({}, {
    cpu: [20, 0, 5, 50, 25, 0, 0, 0, 20, 0],
  });
  assert.deepEqual([cpu, memoryUsed, load5], [25, 400 * 1024, 0.25]);
});

test("each byte of disk traffic is counted once", () => {
  const disks = "sda sdaa nvme0n1 nvme0n10 mmcblk0 xvda1";
  const all =
    `${disks} sda1 sda12 nvme0n1p1 mmcblk0p2 dm-0 md127 md127p1 loop3 zram0`;
  const { diskRead, diskWritten } = rates({ disks: each(all, 10) }, {
    disks: each(all, 12),
  });
  assert.deepEqual([diskRead, diskWritten], [6 * 512, 6 * 1024]);
});

test("network traffic is the hardware's or, without any, all but loopback's", () => {
  const traffic = (names, virtual) => {
    const { received, sent } = rates({ interfaces: each(names, 0) }, {
      interfaces: each(names, 200),
    }, virtual);
    return [received, sent];
  };
  assert.deepEqual(traffic("lo eth0 enp10s0f1np1 br0", ["lo", "br0"]), [
    200,
    600,
  ]);
  assert.deepEqual(traffic("lo host0", ["lo", "host0"]), [100, 300]);
  assert.deepEqual(traffic("lo", ["lo"]), [undefined, undefined]);
});

test("counters that reset, and devices that come and go, give no impossible rate", async () => {
  const devices = (...names) =>
    fc.dictionary(fc.constantFrom(...names), fc.nat());
  const machine = fc.record({
    cpu: fc.array(fc.nat(), { minLength: 4, maxLength: 10 }),
    disks: devices("sda", "sdb"),
    interfaces: devices("eth0", "eth1"),
  });
  await fc.assert(fc.property(machine, machine, (before, now) => {
    const all = rates(before, now);
    for (const value of Object.values(all)) {
      assert.ok((value ?? 0) >= 0 && value !== Infinity);
    }
    assert.ok(all.cpu <= 100);
    assert.ok(
      !rates({}, now).received,
      "a new interface's past is not traffic",
    );
  }));
});

test("files are split whole, and an empty one is still there", async () => {
  const text = fc.string({ unit: fc.constantFrom("\n", "a", " ", "=") });
  await fc.assert(
    fc.property(
      fc.dictionary(fc.constantFrom("/a", "/b/c", "/d"), text),
      (files) => {
        assert.deepEqual([...splitFiles(tailed(files))], Object.entries(files));
      },
    ),
  );
});

test("os-release's quoting is undone", () => {
  assert.deepEqual(
    [
      ...parseAssignments(`# X=1\nA=plain\nB="a \\"b\\" \\$c"\nC='d\\$'\n`)
        .values(),
    ],
    ["plain", 'a "b" $c', "d\\$"],
  );
});

test("temperatures are the cores', in order, or else the whole processor's", () => {
  const sensors = (files) => cpuTemperatures(new Map(Object.entries(files)));
  const disk = { "/h0/name": "nvme\n", "/h0/temp1_input": "60000\n" };
  assert.deepEqual(sensors(disk), []);
  assert.deepEqual(
    sensors({ ...disk, "/h1/name": "k10temp\n", "/h1/temp1_input": "41500\n" }),
    [41.5],
  );
  assert.deepEqual(
    sensors({
      "/h1/name": "coretemp\n",
      "/h1/temp1_label": "Package id 0\n",
      "/h1/temp1_input": "50000\n",
      "/h1/temp10_label": "Core 8\n",
      "/h1/temp10_input": "28000\n",
      "/h1/temp2_label": "Core 0\n",
      "/h1/temp2_input": "27000\n",
    }),
    [27, 28],
  );
});
