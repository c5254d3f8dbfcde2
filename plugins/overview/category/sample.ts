import { category, type Item, Problem, type System } from "@tickbird/sdk";
import { type Counters, parseCounters } from "../system/counters.ts";
import { ratesOf } from "../system/rates.ts";
import { kernelFiles } from "../system/text_files.ts";

export const SAMPLES = "SampleCategory";
export const SAMPLE_SECONDS = 2;
const MAX_SAMPLES = 120 / SAMPLE_SECONDS;
/** Over less time than this, one tick is a large share. */
const MIN_SECONDS = 0.25;
/** After a longer pause nobody was looking, and the history starts again. */
const MAX_SECONDS = 10;

export async function readCounters({ query }: System): Promise<Counters> {
  const { stdout } = await query("counters");
  const counters = parseCounters(kernelFiles(stdout));
  if (counters) return counters;
  throw new Problem(
    "unavailable",
    "There are no readings, since /proc cannot be read.",
  );
}

/** A reading that is late enough to compare with one just taken. */
export async function readAgain(system: System): Promise<Counters> {
  await new Promise((resolve) => setTimeout(resolve, MIN_SECONDS * 1000));
  return readCounters(system);
}

let history: Item[] = [];
let last: Counters | undefined;
let virtual = { among: "", names: new Set<string>() };

/** Asks again only when interfaces have come or gone. */
async function virtualInterfaces(
  { query }: System,
  { interfaces }: Counters,
): Promise<Set<string>> {
  const among = [...interfaces?.keys() ?? []].join();
  if (among !== virtual.among) {
    const { stdout } = await query("virtualInterfaces");
    virtual = { among, names: new Set(stdout.split("\n")) };
  }
  return virtual.names;
}

/** One Item for each reading, for the last two minutes that someone has been looking. Oldest first. */
export const SampleCategory = category({
  everySeconds: SAMPLE_SECONDS,
  async load(system) {
    let now = await readCounters(system);
    if (!last || now.uptime - last.uptime > MAX_SECONDS) {
      [history, last, now] = [[], now, await readAgain(system)];
    } else if (now.uptime - last.uptime < MIN_SECONDS) return history;
    const attrs = {
      time: new Date().toISOString(),
      ...ratesOf(now, {
        before: last,
        virtual: await virtualInterfaces(system, now),
      }),
    };
    // By uptime, which unlike the clock never goes back.
    const selector = now.uptime.toFixed(2).padStart(13, "0");
    last = now;
    return history = [...history, { selector, attrs }].slice(-MAX_SAMPLES);
  },
});
