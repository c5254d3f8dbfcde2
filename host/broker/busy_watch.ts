import { entriesOf } from "../registry/read_folder.ts";

const SAMPLE_MS = 5000;
const BUSY_SAMPLES = 3;
const BUSY_SHARE = 0.9;

/** The milliseconds for which a process's threads have been running, or waiting for a core. */
function runnableMs(pid: number): number {
  let nanoseconds = 0;
  for (const { name } of entriesOf(`/proc/${pid}/task`)) {
    try {
      const [running, waiting] = Deno.readTextFileSync(
        `/proc/${pid}/task/${name}/schedstat`,
      ).split(" ");
      nanoseconds += Number(running) + Number(waiting);
    } catch {
      // The thread has just ended.
    }
  }
  return nanoseconds / 1e6;
}

/** Calls back if a process never rests. That also finds a loop in a Worker, which no ping would. */
export function watchForSpinning(
  pid: number,
  onSpinning: () => void,
): Disposable {
  let last = { time: performance.now(), runnable: 0 };
  let busy = 0;
  const timer = setInterval(() => {
    const now = { time: performance.now(), runnable: runnableMs(pid) };
    busy = now.runnable - last.runnable > BUSY_SHARE * (now.time - last.time)
      ? busy + 1
      : 0;
    last = now;
    if (busy >= BUSY_SAMPLES) onSpinning();
  }, SAMPLE_MS);
  return { [Symbol.dispose]: () => clearInterval(timer) };
}
