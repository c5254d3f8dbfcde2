import { category, type Item, Problem, type System } from "@tickbird/sdk";
import {
  type Counters,
  type Names,
  parseCounters,
  parseNames,
  parseStat,
} from "../system/proc.ts";
import { processItems, selectorOf } from "../system/process_items.ts";

export const PROCESSES = "ProcessCategory";

const EVERY_SECONDS = 2;
/** Over less time than this, one tick is a large share. */
const MIN_SECONDS = 0.3;
/** An older reading is from the last time that someone looked. */
const MAX_SECONDS = 30;

async function readCounters({ query }: System): Promise<Counters> {
  // grep ends with 2 whenever a process goes while it reads, so only its output can be judged.
  const { stdout, stderr } = await query("counters");
  const counters = parseCounters(stdout);
  if (counters) return counters;
  throw new Problem(
    "unavailable",
    `Processes cannot be listed, since /proc cannot be read. ${stderr}`.trim(),
  );
}

async function readNames({ query }: System): Promise<Map<number, Names>> {
  const { exitCode, stdout, stderr } = await query("names");
  if (exitCode === 0) return parseNames(stdout);
  throw new Problem(
    "unavailable",
    `Processes cannot be listed, since ps failed: ${stderr.trim()}`,
  );
}

interface Sample {
  readonly items: readonly Item[];
  readonly now: Counters;
}

/** The last load, from which CPU shares are measured. */
let latest: Sample | undefined;

async function sample(system: System): Promise<Sample> {
  const baseline = latest?.now;
  let now = await readCounters(system);
  const before = baseline && now.uptime - baseline.uptime < MAX_SECONDS
    ? baseline
    : now;
  const lacking = MIN_SECONDS - (now.uptime - before.uptime);
  if (lacking > 0) {
    await new Promise((resolve) => setTimeout(resolve, lacking * 1000));
    now = await readCounters(system);
  }
  // One after the other, so that neither lists the other's own short-lived process.
  const names = await readNames(system);
  return { now, items: processItems(now, { before, names }) };
}

export const ProcessCategory = category({
  everySeconds: EVERY_SECONDS,
  async load(system) {
    latest = await sample(system);
    return latest.items;
  },
  /** Finds a process by its bare pid, and one that has only just started. */
  async find(system, wanted) {
    const [, pid] = /^([1-9]\d{0,6})(-\d+)?$/.exec(wanted) ?? [];
    const stat = pid &&
      parseStat((await system.query("counter", { pid })).stdout);
    if (!stat || ![pid, selectorOf(stat)].includes(wanted)) return undefined;
    const isIt = ({ selector }: Item): boolean => selector === selectorOf(stat);
    return latest?.items.find(isIt) ?? (await sample(system)).items.find(isIt);
  },
  associations: { ProcessCategory: { childNames: "parent" } },
});
