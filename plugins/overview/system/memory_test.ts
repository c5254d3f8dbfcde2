import { assert, fc, test } from "@tickbird/testing";
import { parseCounters } from "./counters.ts";
import { memoryParts, usedMemory } from "./memory.ts";

const GIB = 2 ** 30;

/** Sizes are in GiB. */
function reading(memory, arc) {
  const lines = (sizes, line) => Object.entries(sizes).map(line).join("\n");
  const files = new Map([
    ["/proc/uptime", "1 0"],
    ["/proc/stat", "cpu  0 0 0 0"],
    ["/proc/meminfo", lines(memory, ([k, n]) => `${k}:  ${n * 2 ** 20} kB`)],
  ]);
  if (arc) {
    files.set(
      "/proc/spl/kstat/zfs/arcstats",
      "9 1 0x01 147 39984 1 2\nname      type data\n" +
        lines(arc, ([k, n]) => `${k.padEnd(32)}4    ${n * GIB}`),
    );
  }
  return parseCounters(files);
}

const ARC = { c: 45, c_min: 2, c_max: 48, data_size: 40, size: 44, l2_size: 9 };

test("ZFS's cache is not used memory, down to the size that it keeps", () => {
  const memory = { MemTotal: 64, MemAvailable: 12, AnonPages: 6 };
  assert.equal(usedMemory(reading(memory)), 52 * GIB);
  assert.equal(usedMemory(reading(memory, ARC)), 10 * GIB);
  assert.equal(usedMemory(reading(memory, { ...ARC, size: 1 })), 52 * GIB);
});

test("a host's ZFS cache does not hide what a container's programs use", () => {
  const memory = { MemTotal: 4, MemAvailable: 1, AnonPages: 3 };
  assert.equal(usedMemory(reading(memory, ARC)), 3 * GIB);
});

test("the five parts add up, and what SysAdm's client calls used is used", async () => {
  const size = fc.nat(64);
  const memories = fc.record({
    MemTotal: fc.constant(64),
    MemFree: size,
    MemAvailable: size,
    AnonPages: size,
    "Active(anon)": size,
    "Inactive(anon)": size,
  });
  await fc.assert(fc.property(memories, size, (memory, arc) => {
    const counters = reading(memory, { size: arc });
    const parts = memoryParts(counters);
    assert.equal(
      parts.wired + parts.active + parts.cache,
      usedMemory(counters),
    );
    assert.equal(Object.values(parts).reduce((a, b) => a + b), 64 * GIB);
    assert.ok(Object.values(parts).every((bytes) => bytes >= 0));
  }));
});
