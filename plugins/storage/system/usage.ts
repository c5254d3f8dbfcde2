// How full file systems are. One that has stopped answering must not hold up the others.
import type { System } from "@tickbird/sdk";

const PATIENCE_MS = 2000;
const NEARLY_FULL_PERCENT = 90;
const FULL_PERCENT = 97;

export interface Usage {
  readonly size: number;
  readonly used: number;
  readonly available: number;
  readonly percent: number;
  /** Absent where inodes are made on demand, as in Btrfs. */
  readonly inodes?: number;
  readonly inodesUsed?: number;
}

/** As `df` has it: rounded up, and of the space that is not reserved for root. */
export function percentOf(used: number, available: number): number {
  return used > 0 ? Math.ceil(100 * used / (used + available)) : 0;
}

export function parseUsage(output: string): Map<string, Usage> {
  const records = output.matchAll(/((?:-?\d+ ){6})([^\0]+)\0/g);
  return new Map(records.map(([, numbers = "", path = ""]) => {
    const [unit = 0, blocks = 0, free = 0, open = 0, inodes = 0, spare = 0] =
      numbers.split(" ").map(Number);
    const used = (blocks - free) * unit;
    const available = Math.max(open, 0) * unit;
    return [path, {
      size: blocks * unit,
      used,
      available,
      percent: percentOf(used, available),
      ...inodes > 0 && spare >= 0 && spare <= inodes &&
        { inodes, inodesUsed: inodes - spare },
    }];
  }));
}

/** These say that the path is closed or covered by another mount, and nothing about its file system. */
const OUT_OF_REACH =
  /^(Permission denied|No such file or directory|Not a directory)$/;

export interface Measured {
  readonly usage: ReadonlyMap<string, Usage>;
  /** By path, the error that a file system gave in place of an answer, such as `Stale file handle`. */
  readonly faults: ReadonlyMap<string, string>;
}

export async function measure(
  { query }: System,
  path: readonly string[],
): Promise<Measured> {
  if (path.length === 0) return { usage: new Map(), faults: new Map() };
  const { stdout, stderr } = await query("usage", { path });
  const usage = parseUsage(stdout);
  // stat goes on after a path that it cannot measure, and prints one line for each, in order.
  const errors = stderr.split("\n").map((line) => line.split(": ").at(-1));
  const faults = path.filter((one) => !usage.has(one))
    .map((one, at) => [one, errors[at] ?? ""] as const)
    .filter(([, error]) => !OUT_OF_REACH.test(error));
  return { usage, faults: new Map(faults) };
}

const unanswered = new Set<string>();

/** Gives undefined if the server is silent, and does not ask it again while a question is open. */
export function measureRemote(
  system: System,
  { server, paths }: { server: string; paths: readonly string[] },
): Promise<Measured | undefined> {
  if (unanswered.has(server)) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      unanswered.add(server);
      resolve(undefined);
    }, PATIENCE_MS);
    measure(system, paths).catch(() => undefined).then((measured) => {
      clearTimeout(timer);
      unanswered.delete(server);
      resolve(measured);
    });
  });
}

/** Why a mount needs attention, if it does. A second mount of a file system repeats nothing. */
export function troubleOf(
  mount: Partial<Usage> & {
    answering: boolean;
    readOnly: boolean;
    sameAs?: string;
  },
): "silent" | "full" | "nearlyFull" | undefined {
  const { percent = 0, inodes, inodesUsed = 0 } = mount;
  if (mount.sameAs) return undefined;
  if (!mount.answering) return "silent";
  if (mount.readOnly) return undefined;
  const ofInodes = inodes ? Math.floor(100 * inodesUsed / inodes) : 0;
  const worst = Math.max(percent, ofInodes);
  if (worst >= FULL_PERCENT) return "full";
  return worst >= NEARLY_FULL_PERCENT ? "nearlyFull" : undefined;
}
