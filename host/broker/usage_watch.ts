import { entriesOf } from "../registry/read_folder.ts";

const SAMPLE_MS = 5000;
const BUSY_SAMPLES = 3;
const BUSY_SHARE = 0.9;
/** Above the heap limit, and below the kernel's, whose refusals a plugin can catch and ignore. */
const MAX_RESIDENT_MB = 1280;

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

function residentMb(pid: number): number {
  try {
    const status = Deno.readTextFileSync(`/proc/${pid}/status`);
    return Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Calls back if a process hoards memory or never rests. No ping would find a loop in a Worker. */
export function watchUsage(
  pid: number,
  onExcess: (reason: string) => void,
): Disposable {
  let last = { time: performance.now(), runnable: 0 };
  let busy = 0;
  const timer = setInterval(() => {
    const now = { time: performance.now(), runnable: runnableMs(pid) };
    busy = now.runnable - last.runnable > BUSY_SHARE * (now.time - last.time)
      ? busy + 1
      : 0;
    last = now;
    if (busy >= BUSY_SAMPLES) {
      onExcess("it kept a processor busy without a pause");
    }
    if (residentMb(pid) > MAX_RESIDENT_MB) {
      onExcess(`it held more than ${MAX_RESIDENT_MB} MB of memory`);
    }
  }, SAMPLE_MS);
  return { [Symbol.dispose]: () => clearInterval(timer) };
}
