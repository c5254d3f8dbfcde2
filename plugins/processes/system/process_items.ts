import type { Item } from "@tickbird/sdk";
import {
  type Listing,
  type Machine,
  type Owner,
  type Process,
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

export const selectorOf = ({ pid, start }: Process): string =>
  `${pid}-${start}`;

const tenths = (value: number): number => Math.round(value * 10) / 10;

/** The system's tools give no account a name with brackets, so these cannot be taken for one. */
function userOf(uid: number, { account, plugin, isFront }: Owner): string {
  if (plugin) return `${plugin.replace(/^tickbird\.(?=[^.]+$)/, "")} (plugin)`;
  return account ?? (isFront ? "front (Tickbird)" : `${uid}`);
}

/** As ps writes it. */
function commandOf({ command, name, state }: Process): string {
  return command || `[${name}]${state === "Z" ? " <defunct>" : ""}`;
}

/** CPU is the share of one core since `before`. */
export function processItems(
  now: Listing,
  { before, machine }: { before: Listing; machine: Machine },
): Item[] {
  const byPid = new Map(now.processes.map((stat) => [stat.pid, stat]));
  const earlier = new Map(
    before.processes.map((stat) => [selectorOf(stat), stat.ticks]),
  );
  const elapsed = (now.uptime - before.uptime) * TICKS_PER_SECOND;
  return now.processes.map((stat) => {
    const owner = now.owners[stat.uid] ?? {};
    const selector = selectorOf(stat);
    const parent = byPid.get(stat.parentPid);
    const used = Math.max(stat.ticks - (earlier.get(selector) ?? 0), 0);
    const started = machine.bootTime +
      Math.floor(stat.start / TICKS_PER_SECOND);
    return {
      selector,
      attrs: {
        pid: stat.pid,
        start: stat.start,
        name: stat.name,
        kind: stat.isKernel ? "kernel" : "program",
        command: commandOf(stat),
        user: userOf(stat.uid, owner),
        uid: stat.uid,
        account: owner.account,
        plugin: owner.plugin,
        unit: stat.unit,
        parent: parent && selectorOf(parent),
        parentName: parent && `${parent.name} (${parent.pid})`,
        state: STATES[stat.state] ?? stat.state,
        isStopped: stat.state === "T",
        cpu: elapsed > 0 ? tenths(100 * used / elapsed) : 0,
        cpuSeconds: stat.ticks / TICKS_PER_SECOND,
        memory: stat.residentBytes,
        memoryMiB: Math.round(stat.residentBytes / 2 ** 20),
        memoryPercent: tenths(100 * stat.residentBytes / machine.memoryBytes),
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
