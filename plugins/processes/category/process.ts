import { category, type Item, Problem, type System } from "@tickbird/sdk";
import { type Listing, type Machine, parseMachine } from "../system/proc.ts";
import { processItems, selectorOf } from "../system/process_items.ts";

export const PROCESSES = "ProcessCategory";

const EVERY_SECONDS = 2;
/** Over less time than this, one tick is a large share. */
const MIN_SECONDS = 0.3;
/** An older reading is from the last time that someone looked. */
const MAX_SECONDS = 30;

const unlisted = (reason: string): Problem =>
  new Problem("unavailable", `Processes cannot be listed: ${reason}`);

async function readListing({ query }: System): Promise<Listing> {
  const { exitCode, stdout, stderr } = await query("processes");
  if (exitCode !== 0) throw unlisted(stderr);
  return JSON.parse(stdout);
}

async function readMachine({ query }: System): Promise<Machine> {
  const machine = parseMachine(JSON.parse((await query("machine")).stdout));
  if (!machine) throw unlisted("/proc cannot be read");
  return machine;
}

interface Sample {
  readonly items: readonly Item[];
  readonly now: Listing;
}

/** The last load, from which CPU shares are measured. */
let latest: Sample | undefined;

async function sample(system: System): Promise<Sample> {
  const baseline = latest?.now;
  let [machine, now] = await Promise.all([
    readMachine(system),
    readListing(system),
  ]);
  const before = baseline && now.uptime - baseline.uptime < MAX_SECONDS
    ? baseline
    : now;
  const lacking = MIN_SECONDS - (now.uptime - before.uptime);
  if (lacking > 0) {
    await new Promise((resolve) => setTimeout(resolve, lacking * 1000));
    now = await readListing(system);
  }
  return { now, items: processItems(now, { before, machine }) };
}

export async function loadProcesses(system: System): Promise<readonly Item[]> {
  latest = await sample(system);
  return latest.items;
}

export const ProcessCategory = category({
  everySeconds: EVERY_SECONDS,
  load: loadProcesses,
  /** Finds a process by its bare pid, and one that has only just started. */
  async find(system, wanted) {
    if (!/^[1-9]\d{0,6}(-\d+)?$/.test(wanted)) return undefined;
    const found = (await readListing(system)).processes.find((process) =>
      [`${process.pid}`, selectorOf(process)].includes(wanted)
    );
    if (!found) return undefined;
    const isIt = ({ selector }: Item): boolean =>
      selector === selectorOf(found);
    return latest?.items.find(isIt) ?? (await sample(system)).items.find(isIt);
  },
  associations: { ProcessCategory: { childNames: "parent" } },
});
