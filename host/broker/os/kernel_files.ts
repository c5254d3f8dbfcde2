// The kernel's files that a plugin may read without starting a program.
import { Problem } from "../../../plugins/sdk/problem.ts";

/**
 * Any user may read each of these, and sees in it what root does. The list is closed because a file's
 * mode does not show that: /proc/kallsyms and a process's maps are readable by all, and tell root more.
 */
const OPEN_TO_ALL = new RegExp(`^(${
  [
    "/proc/(uptime|stat|loadavg|meminfo|vmstat|diskstats|cpuinfo|swaps|mdstat)",
    "/proc/pressure/(cpu|io|memory)",
    "/proc/net/(dev|snmp|snmp6)",
    "/proc/self/mountinfo",
    "/proc/spl/kstat/zfs/arcstats",
    "/proc/sys/kernel/(hostname|osrelease|version)",
    "/sys/class/net/\\w[\\w.@-]*/(operstate|carrier|mtu|statistics/[a-z_]+)",
  ].join("|")
})$`);

const MAX_FILES = 256;

/** The texts by path. A file that this machine lacks is left out. */
export function readKernelFiles(
  paths: readonly string[],
): Record<string, string> {
  const refused = paths.find((path) => !OPEN_TO_ALL.test(path));
  if (refused !== undefined) {
    throw new Problem("forbidden", `tickbird:kernel does not read ${refused}`);
  }
  if (paths.length > MAX_FILES) {
    const sentence = `tickbird:kernel reads at most ${MAX_FILES} files at once`;
    throw new Problem("tooLarge", sentence);
  }
  return Object.fromEntries([...new Set(paths)].flatMap((path) => {
    try {
      // The kernel answers these from memory, so handing them to a thread would only cost more.
      return [[path, Deno.readTextFileSync(path)]];
    } catch {
      return [];
    }
  }));
}
