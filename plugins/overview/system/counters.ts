// The kernel's counters, as proc(5) and the kernel's iostats page describe them.
import type { TextFiles } from "./text_files.ts";

/** /proc/diskstats counts in these, whatever the disk's own sector size. */
const SECTOR_BYTES = 512;
/** Devices that are memory, or whose traffic the disks below them count again. */
const NOT_A_DISK = /^(loop|ram|zram|dm-|md|bcache|drbd|zd)\d/;

/** Two running totals: busy and all ticks, bytes read and written, or bytes in and out. */
export type Pair = readonly [number, number];
export type Pairs = ReadonlyMap<string, Pair>;

export interface Counters {
  readonly uptime: number;
  /** `cpu` for all cores together, then `cpu0` and so on. */
  readonly cpus: Pairs;
  readonly load: readonly number[];
  /** In bytes, by the names of /proc/meminfo. */
  readonly memory: ReadonlyMap<string, number>;
  /** The bytes of ZFS's cache that it gives up when programs need them. */
  readonly spareArc: number;
  /** Undefined where the machine does not show them. */
  readonly disks?: Pairs;
  readonly interfaces?: Pairs;
}

const numbersIn = (text: string): number[] =>
  text.trim().split(/\s+/).map(Number);
const sum = (values: readonly number[]): number =>
  values.reduce((a, b) => a + b, 0);

export function parseCpus(stat = ""): Pairs {
  return new Map(
    stat.matchAll(/^(cpu\d*) (.*)/gm).map(([, name = "", rest = ""]) => {
      // The columns after the eighth are guests' time, which the first two already hold.
      const ticks = numbersIn(rest).slice(0, 8);
      const idleOrWaiting = sum(ticks.slice(3, 5));
      return [name, [sum(ticks) - idleOrWaiting, sum(ticks)]];
    }),
  );
}

export function parseMemory(meminfo = ""): Map<string, number> {
  return new Map(
    meminfo.matchAll(/^(\S+): +(\d+) kB$/gm).map((
      [, name = "", size],
    ) => [name, Number(size) * 1024]),
  );
}

/** ZFS's cache, the ARC, shrinks as far as `c_min`. */
function parseSpareArc(arcstats = ""): number {
  const bytes = (name: string): number =>
    Number(new RegExp(`^${name} +\\d+ +(\\d+)$`, "m").exec(arcstats)?.[1] ?? 0);
  return Math.max(bytes("size") - bytes("c_min"), 0);
}

/** Whole disks only. A partition is its disk's name and a number, with `p` between two digits. */
function parseDisks(diskstats: string): Pairs {
  const all = new Map<string, Pair>(
    diskstats.matchAll(/^ *\d+ +\d+ (\S+) (.*)/gm).map(
      ([, name = "", rest = ""]) => {
        const { 2: read = 0, 6: written = 0 } = numbersIn(rest);
        return [name, [read * SECTOR_BYTES, written * SECTOR_BYTES]];
      },
    ),
  );
  const diskOf = (name: string): string =>
    /^(.*\d(?=p\d+$)|.*\D(?=\d+$))/.exec(name)?.[1] ?? "";
  return new Map(
    [...all].filter(([name]) =>
      !NOT_A_DISK.test(name) && !all.has(diskOf(name))
    ),
  );
}

function parseInterfaces(dev: string): Pairs {
  return new Map(
    dev.matchAll(/^ *([^\s:]+):(.*)/gm).map(([, name = "", rest = ""]) => {
      const { 0: received = 0, 8: sent = 0 } = numbersIn(rest);
      return [name, [received, sent]];
    }),
  );
}

export function parseCounters(files: TextFiles): Counters | undefined {
  const [uptime] = numbersIn(files.get("/proc/uptime") ?? "");
  const cpus = parseCpus(files.get("/proc/stat"));
  const memory = parseMemory(files.get("/proc/meminfo"));
  if (!uptime || !cpus.has("cpu") || !memory.has("MemTotal")) return undefined;
  const [diskstats, dev] = [
    files.get("/proc/diskstats"),
    files.get("/proc/net/dev"),
  ];
  return {
    uptime,
    cpus,
    memory,
    spareArc: parseSpareArc(files.get("/proc/spl/kstat/zfs/arcstats")),
    load: numbersIn(files.get("/proc/loadavg") ?? "").slice(0, 3),
    disks: diskstats ? parseDisks(diskstats) : undefined,
    interfaces: dev ? parseInterfaces(dev) : undefined,
  };
}
