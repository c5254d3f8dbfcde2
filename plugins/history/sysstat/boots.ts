import { bootedBetween, type Stamp } from "./sadf.ts";

/** A start that is worked out from an uptime is this uncertain. */
const SLACK_MS = 2000;

/**
 * When the machine started, from the uptime in each record. A restart's record alone proves nothing,
 * since starting sysstat's service writes one. It counts only for a boot too short to leave another.
 */
export function bootsOf(stamps: readonly Stamp[]): number[] {
  const boots: number[] = [];
  let previous: Stamp | undefined;
  let restarts: number[] = [];
  for (const stamp of stamps.toSorted((a, b) => a.time - b.time)) {
    const { time, booted } = stamp;
    if (booted === undefined) {
      restarts.push(time);
      continue;
    }
    if (!previous || bootedBetween(previous, stamp)) {
      const short = previous ? restarts : [];
      boots.push(...short.filter((time) => time < booted - SLACK_MS), booted);
    }
    [previous, restarts] = [stamp, []];
  }
  return [...new Set(boots)];
}
