import type { Counters } from "./counters.ts";

/** The bytes that a program could not be given: all but free memory and caches. */
export function usedMemory({ memory, spareArc }: Counters): number {
  const bytes = (name: string): number => memory.get(name) ?? 0;
  // The kernel does not count ZFS's cache as available.
  const withArc = bytes("MemTotal") - bytes("MemAvailable");
  // A container may see its own memory beside its host's ARC, so programs' memory always counts.
  return Math.max(withArc - spareArc, Math.min(bytes("AnonPages"), withArc));
}

/**
 * All the memory, in FreeBSD's five parts. SysAdm's client shows `wired + active + cache` as used,
 * so the caches go under `inactive`, and `cache` is 0, as it is on FreeBSD today.
 */
export function memoryParts(counters: Counters): Record<string, number> {
  const bytes = (name: string): number => counters.memory.get(name) ?? 0;
  const used = usedMemory(counters);
  const unused = bytes("MemTotal") - used;
  const active = Math.min(
    bytes("Active(anon)") + bytes("Inactive(anon)"),
    used,
  );
  const free = Math.min(bytes("MemFree"), unused);
  return {
    active,
    cache: 0,
    free,
    inactive: unused - free,
    wired: used - active,
  };
}
