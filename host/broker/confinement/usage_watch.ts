import { entriesOf } from "../files/read_folder.ts";
import { statusOf } from "../os/process_status.ts";

const SAMPLE_MS = 5000;
/**
 * This counts time spent running, not waiting for a core, so that an overloaded machine is not
 * held against a plugin.
 */
const MAX_BUSY_MS = 12_000;
const BUSY_SHARE = 0.9;
/**
 * This lies above the heap limit and below the kernel's data limit, whose refusals a plugin could
 * catch and ignore.
 */
const MAX_RESIDENT_MB = 1280;

/** The milliseconds that a process's threads have had on a core, and those with waiting for one. */
function sample(
  pid: number,
): { time: number; running: number; runnable: number } {
  const total = { time: performance.now(), running: 0, runnable: 0 };
  for (const { name } of entriesOf(`/proc/${pid}/task`)) {
    try {
      const [running = 0, waiting = 0] = Deno.readTextFileSync(
        `/proc/${pid}/task/${name}/schedstat`,
      ).split(" ").map(Number);
      total.running += running / 1e6;
      total.runnable += (running + waiting) / 1e6;
    } catch {
      // The thread has just ended.
    }
  }
  return total;
}

/** Calls back if a process hoards memory or never rests. No ping would find a loop in a Worker. */
export function watchUsage(
  pid: number,
  onExcess: (reason: string) => void,
): Disposable {
  let last = sample(pid);
  let rested = last;
  const timer = setInterval(() => {
    const now = sample(pid);
    if (now.runnable - last.runnable < BUSY_SHARE * (now.time - last.time)) {
      rested = now;
    }
    last = now;
    if (now.running - rested.running > MAX_BUSY_MS) {
      onExcess("it kept a processor busy without a pause");
    }
    if (statusOf(pid).residentMb > MAX_RESIDENT_MB) {
      onExcess(`it held more than ${MAX_RESIDENT_MB} MB of memory`);
    }
  }, SAMPLE_MS);
  return { [Symbol.dispose]: () => clearInterval(timer) };
}
