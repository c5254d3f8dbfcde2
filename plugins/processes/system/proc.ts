// The text of /proc, as proc(5) describes it, and of ps.

/** USER_HZ, the unit of every time in /proc. It is 100 wherever Deno runs. */
export const TICKS_PER_SECOND = 100;
/** PF_KTHREAD */
const KERNEL_THREAD = 0x0020_0000;

export interface Stat {
  readonly pid: number;
  readonly name: string;
  readonly state: string;
  readonly parentPid: number;
  readonly isKernel: boolean;
  /** Time on a processor, in user and kernel mode. */
  readonly ticks: number;
  readonly priority: number;
  readonly nice: number;
  readonly threads: number;
  /** Ticks from boot to its start. With the pid, this tells one process from any other. */
  readonly start: number;
  readonly virtualBytes: number;
  /** The core that it last ran on. */
  readonly processor: number;
}

/** A process chooses its own name, which may hold spaces, brackets and line breaks. */
export function parseStat(text: string): Stat | undefined {
  const [, pid, name = "", rest = ""] =
    /^(\d+) \((.*)\) ([^)]+)$/s.exec(text) ?? [];
  const fields = rest.trim().split(" ");
  /** By its number in proc(5). */
  const field = (number: number): number => Number(fields[number - 3]);
  if (Number.isNaN(field(39))) return undefined;
  return {
    pid: Number(pid),
    name: name.replace(/\p{Cc}/gu, "?"),
    state: fields[0] ?? "",
    parentPid: field(4),
    isKernel: (field(9) & KERNEL_THREAD) !== 0,
    ticks: field(14) + field(15),
    priority: field(18),
    nice: field(19),
    threads: field(20),
    start: field(22),
    virtualBytes: field(23),
    processor: field(39),
  };
}

export interface Counters {
  readonly stats: readonly Stat[];
  /** Seconds since boot. */
  readonly uptime: number;
  /** Unix seconds. */
  readonly bootTime: number;
  readonly memoryBytes: number;
}

/** Takes what `grep --null --null-data` prints: each file's name and text, both ended by NUL. */
export function parseCounters(output: string): Counters | undefined {
  const files = new Map(
    output.matchAll(/([^\0]+)\0([^\0]*)\0/g).map((
      [, path = "", text = ""],
    ) => [path, text]),
  );
  const number = (path: string, pattern: RegExp): number =>
    Number(pattern.exec(files.get(path) ?? "")?.[1]);
  const machine = {
    uptime: number("/proc/uptime", /^(\S+)/),
    bootTime: number("/proc/stat", /^btime (\d+)/m),
    memoryBytes: number("/proc/meminfo", /^MemTotal: +(\d+)/m) * 1024,
  };
  if (Object.values(machine).some(Number.isNaN)) return undefined;
  const stats = [...files].flatMap(([path, text]) =>
    /^\/proc\/\d+\/stat$/.test(path) ? parseStat(text) ?? [] : []
  );
  return { ...machine, stats };
}

export interface Names {
  readonly residentBytes: number;
  readonly unit?: string;
  readonly user: string;
  readonly command: string;
}

/** By pid. A user's name may hold a space, but its column is padded with many. */
export function parseNames(output: string): Map<number, Names> {
  const lines = output.matchAll(
    /^ *(\d+) +(\d+) (\S+) +(\S[^\n]*?) {2,}([^\n]*)/gm,
  );
  return new Map(
    lines.map(([, pid, rss, unit = "", user = "", command = ""]) => [
      Number(pid),
      {
        residentBytes: Number(rss) * 1024,
        unit: unit.includes(".") ? unit : undefined,
        user,
        command,
      },
    ]),
  );
}
