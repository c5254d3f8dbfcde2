import { noteTerminals } from "./terminal.ts";

/** A shell may send SIGHUP to its jobs a moment before it lets go of its terminal. */
const HANG_UP_MS = 1000;
const PR_SET_PDEATHSIG = 1;
const SIGTERM = 15n;

export function isRunByTask(): boolean {
  try {
    const [, ...words] = Deno.readTextFileSync(`/proc/${Deno.ppid}/cmdline`)
      .split("\0");
    return words.find((word) => !word.startsWith("-")) === "task";
  } catch {
    // The parent is outside this container, or hidden, and so is no task runner of ours.
    return false;
  }
}

/** If `deno task` started this process and is killed, nothing else would end the server. */
function followTaskRunner(): void {
  const libc = Deno.dlopen("libc.so.6", {
    prctl: { parameters: ["i32", "u64"], result: "i32" },
  });
  libc.symbols.prctl(PR_SET_PDEATHSIG, SIGTERM);
  libc.close();
}

/**
 * Aborts on Ctrl-C, on a request to terminate, and when the terminal closes. Any other SIGHUP asks
 * for a reload.
 */
export function stopSignal(onReload: () => void): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    Deno.addSignalListener(name, () => controller.abort());
  }
  const hasClosed = noteTerminals();
  Deno.addSignalListener("SIGHUP", () => {
    if (hasClosed?.()) return controller.abort();
    if (hasClosed) {
      setTimeout(() => hasClosed() && controller.abort(), HANG_UP_MS);
    }
    onReload();
  });
  if (isRunByTask()) followTaskRunner();
  return controller.signal;
}
