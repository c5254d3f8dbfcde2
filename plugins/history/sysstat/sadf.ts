// What sadf prints for one daily file: its raw format for the records' times and for memory, whose
// total no other format gives, and then its database format for rates.
import { countedDisks, countedInterfaces, type Machine } from "./devices.ts";

/** Percentages, bytes, and bytes a second. */
export const MEASURES = [
  "busy",
  "waiting",
  "memoryUsed",
  "memoryTotal",
  "read",
  "written",
  "received",
  "sent",
] as const;
export type Measure = typeof MEASURES[number];

/** What happened between two records. Times are in milliseconds since 1970. */
export interface Reading extends Partial<Record<Measure, number>> {
  readonly from: number;
  readonly to: number;
}

/** When a record was written, and when the machine had started. A restart's record does not say that. */
export interface Stamp {
  readonly time: number;
  readonly booted?: number;
}

export interface Day {
  readonly readings: readonly Reading[];
  readonly stamps: readonly Stamp[];
  /** Why the file, or the rest of it, cannot be read. */
  readonly fault?: string;
}

const KB = 1024;
const STAMP = /^# uptime_cs; (\d+); ust_time; (\d+);.* record_type; ([12]);/gm;
const MEMORY = /^(\d+);.* kbavail; (\d+); kbttlmem; (\d+);/gm;

type Pair = readonly [number, number];

/** The rows of the database format that have one timestamp. */
interface Rows {
  readonly seconds: number;
  cpu?: Pair;
  readonly disks: Map<string, Pair>;
  readonly interfaces: Map<string, Pair>;
}

/** Columns go by their headings, since versions differ in which they have. */
function rowsOf(text: string): Map<number, Rows> {
  const byTime = new Map<number, Rows>();
  let headings: string[] = [];
  for (const line of text.split("\n")) {
    const cells = line.split(";");
    if (cells[0] === "# hostname") headings = cells;
    const [seconds, time] = [Number(cells[1]), Number(cells[2]) * 1000];
    if (cells.length !== headings.length || !(seconds > 0 && time > 0)) {
      continue;
    }
    const pair = (first: string, second: string): Pair => [
      Number(cells[headings.indexOf(first)]),
      Number(cells[headings.indexOf(second)]),
    ];
    const rows: Rows = byTime.get(time) ??
      { seconds, disks: new Map(), interfaces: new Map() };
    byTime.set(time, rows);
    const [kind, name = ""] = [headings[3], cells[3]];
    if (kind === "CPU") rows.cpu = pair("%idle", "%iowait");
    if (kind === "DEV") rows.disks.set(name, pair("rkB/s", "wkB/s"));
    if (kind === "IFACE") rows.interfaces.set(name, pair("rxkB/s", "txkB/s"));
  }
  return byTime;
}

const finite = (value: number): number | undefined =>
  Number.isFinite(value) ? value : undefined;

/** Makes a function that adds up the counted devices. They seldom change, so it keeps its last choice. */
function adder(
  choose: (names: string[]) => string[],
): (devices: ReadonlyMap<string, Pair>) => (number | undefined)[] {
  let last = { key: "", counted: [] as string[] };
  return (devices) => {
    const names = [...devices.keys()];
    const key = names.join();
    if (key !== last.key) last = { key, counted: choose(names) };
    if (last.counted.length === 0) return [];
    return [0, 1].map((side) =>
      finite(
        last.counted.reduce(
          (sum, name) => sum + KB * (devices.get(name)?.[side] ?? 0),
          0,
        ),
      )
    );
  };
}

/** Whether the machine started between two records. Setting the clock does not make it seem so. */
export function bootedBetween(earlier: Stamp, later: Stamp): boolean {
  if (earlier.booted === undefined || later.booted === undefined) return false;
  const uptime = later.time - later.booted;
  return later.booted > earlier.time || uptime < earlier.time - earlier.booted;
}

export function parseDay(text: string, machine: Machine): Day {
  const stamps = [...text.matchAll(STAMP)].map(([, uptime, seconds, type]) => {
    const time = Number(seconds) * 1000;
    return type === "1"
      ? { time, booted: time - Number(uptime) * 10 }
      : { time };
  });
  // Where nothing wrote a restart's record, sadf subtracts the counters of one boot from another's.
  const spoilt = new Set(
    stamps.filter((stamp, at) => bootedBetween(stamps[at - 1] ?? stamp, stamp))
      .map(({ time }) => time),
  );
  const memory = new Map(
    text.matchAll(MEMORY).map(([, seconds, available, total]) => [
      Number(seconds) * 1000,
      {
        memoryTotal: Number(total) * KB,
        memoryUsed: (Number(total) - Number(available)) * KB,
      },
    ]),
  );
  const ofDisks = adder((names) => countedDisks(names, machine));
  const ofInterfaces = adder((names) => countedInterfaces(names, machine));
  const readings = [...rowsOf(text)].filter(([to]) => !spoilt.has(to)).map(
    ([to, { seconds, cpu: [idle, waiting] = [NaN, NaN], ...rows }]) => {
      const [read, written] = ofDisks(rows.disks);
      const [received, sent] = ofInterfaces(rows.interfaces);
      return {
        from: to - seconds * 1000,
        to,
        busy: finite(Math.max(100 - idle - waiting, 0)),
        waiting: finite(waiting),
        ...memory.get(to),
        ...{ read, written, received, sent },
      };
    },
  );
  return { readings, stamps, fault: /^@fault (.*)/m.exec(text)?.[1] };
}
