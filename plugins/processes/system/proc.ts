// What the queries `processes` and `machine` print.

/** USER_HZ, the unit of every time in /proc. It is 100 wherever Deno runs. */
export const TICKS_PER_SECOND = 100;

export interface Process {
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
  readonly uid: number;
  readonly residentBytes: number;
  readonly unit?: string;
  /** Empty for a kernel thread or a zombie. */
  readonly command: string;
}

/** Whose a uid is. Tickbird's plugins have uids without accounts, and so may its web server. */
export interface Owner {
  readonly account?: string;
  readonly plugin?: string;
  readonly isFront?: boolean;
}

export interface Listing {
  /** Seconds since boot. */
  readonly uptime: number;
  readonly processes: readonly Process[];
  readonly owners: Readonly<Record<number, Owner>>;
}

export interface Machine {
  /** Unix seconds. */
  readonly bootTime: number;
  readonly memoryBytes: number;
}

/** Takes the texts of /proc/stat and /proc/meminfo, by path. */
export function parseMachine(
  files: Readonly<Record<string, string>>,
): Machine | undefined {
  const number = (path: string, pattern: RegExp): number =>
    Number(pattern.exec(files[path] ?? "")?.[1]);
  const machine = {
    bootTime: number("/proc/stat", /^btime (\d+)/m),
    memoryBytes: number("/proc/meminfo", /^MemTotal: +(\d+)/m) * 1024,
  };
  return Object.values(machine).some(Number.isNaN) ? undefined : machine;
}
