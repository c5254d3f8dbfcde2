import type { Item } from "@tickbird/sdk";
import {
  type Counters,
  type Names,
  type Stat,
  TICKS_PER_SECOND,
} from "./proc.ts";

const STATES: Readonly<Record<string, string>> = {
  R: "running",
  S: "sleeping",
  D: "waiting",
  T: "stopped",
  t: "traced",
  Z: "zombie",
  X: "zombie",
  I: "idle",
  P: "idle",
};

export const selectorOf = ({ pid, start }: Stat): string => `${pid}-${start}`;

const tenths = (value: number): number => Math.round(value * 10) / 10;

/** CPU is the share of one core since `before`. A process that is not in both listings is left out. */
export function processItems(
  now: Counters,
  { before, names }: { before: Counters; names: ReadonlyMap<number, Names> },
): Item[] {
  const byPid = new Map(now.stats.map((stat) => [stat.pid, stat]));
  const earlier = new Map(
    before.stats.map((stat) => [selectorOf(stat), stat.ticks]),
  );
  const elapsed = (now.uptime - before.uptime) * TICKS_PER_SECOND;
  return now.stats.flatMap((stat) => {
    const named = names.get(stat.pid);
    if (!named) return [];
    const selector = selectorOf(stat);
    const parent = byPid.get(stat.parentPid);
    const used = Math.max(stat.ticks - (earlier.get(selector) ?? 0), 0);
    const started = now.bootTime + Math.floor(stat.start / TICKS_PER_SECOND);
    return {
      selector,
      attrs: {
        pid: stat.pid,
        start: stat.start,
        name: stat.name,
        kind: stat.isKernel ? "kernel" : "program",
        command: named.command,
        user: named.user,
        // For a uid without a name, ps prints the number.
        account: /^\d+$/.test(named.user) ? undefined : named.user,
        unit: named.unit,
        parent: parent && selectorOf(parent),
        parentName: parent && `${parent.name} (${parent.pid})`,
        state: STATES[stat.state] ?? stat.state,
        isStopped: stat.state === "T",
        cpu: elapsed > 0 ? tenths(100 * used / elapsed) : 0,
        cpuSeconds: stat.ticks / TICKS_PER_SECOND,
        memory: named.residentBytes,
        memoryMiB: Math.round(named.residentBytes / 2 ** 20),
        memoryPercent: tenths(100 * named.residentBytes / now.memoryBytes),
        virtualMemory: stat.virtualBytes,
        nice: stat.nice,
        priority: stat.priority,
        processor: stat.processor,
        threads: stat.threads,
        started: new Date(started * 1000).toISOString(),
      },
    };
  });
}
