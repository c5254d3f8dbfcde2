import type { Attributes } from "@tickbird/sdk";
import type { Counters, Pair, Pairs } from "./counters.ts";
import { usedMemory } from "./memory.ts";

/** What the named totals have gained. One that is new, or was reset, has gained nothing. */
function gained(
  names: Iterable<string>,
  { before, now }: { before?: Pairs; now?: Pairs },
): Pair {
  let [first, second] = [0, 0];
  for (const name of names) {
    const [old, fresh] = [before?.get(name), now?.get(name)];
    if (!old || !fresh) continue;
    first += Math.max(fresh[0] - old[0], 0);
    second += Math.max(fresh[1] - old[1], 0);
  }
  return [first, second];
}

/** Bridges, bonds and tunnels repeat the hardware's traffic. In a container, they are all there is. */
function countedInterfaces(
  all: Iterable<string>,
  virtual: ReadonlySet<string>,
): string[] {
  const outward = [...all].filter((name) => name !== "lo");
  const hardware = outward.filter((name) => !virtual.has(name));
  return hardware.length > 0 ? hardware : outward;
}

/** A Sample's Attributes: percentages, bytes, and bytes a second. */
export function ratesOf(
  now: Counters,
  { before, virtual }: { before: Counters; virtual: ReadonlySet<string> },
): Attributes {
  const seconds = now.uptime - before.uptime;
  const perSecond = (names: string[], kind: "disks" | "interfaces"): number[] =>
    names.length === 0
      ? []
      : gained(names, { before: before[kind], now: now[kind] })
        .map((bytes) => seconds > 0 ? Math.round(bytes / seconds) : 0);
  const [diskRead, diskWritten] = perSecond(
    [...now.disks?.keys() ?? []],
    "disks",
  );
  const [received, sent] = perSecond(
    countedInterfaces(now.interfaces?.keys() ?? [], virtual),
    "interfaces",
  );
  const memory = (name: string): number => now.memory.get(name) ?? 0;
  return {
    uptime: now.uptime,
    cpu: busyPercent("cpu", { before, now }),
    load1: now.load[0],
    load5: now.load[1],
    load15: now.load[2],
    memoryTotal: memory("MemTotal"),
    memoryUsed: usedMemory(now),
    swapTotal: memory("SwapTotal"),
    swapUsed: memory("SwapTotal") - memory("SwapFree"),
    diskRead,
    diskWritten,
    received,
    sent,
  };
}

export function busyPercent(
  cpu: string,
  { before, now }: { before: Counters; now: Counters },
): number {
  const [busy, all] = gained([cpu], { before: before.cpus, now: now.cpus });
  // The count of time spent waiting can fall, which would take the share past the whole.
  return all > 0 ? Math.min(Math.round(1000 * busy / all) / 10, 100) : 0;
}
