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

/** Aborts on Ctrl-C, on a request to terminate, and when the terminal closes. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    Deno.addSignalListener(name, () => controller.abort());
  }
  if (isRunByTask()) followTaskRunner();
  return controller.signal;
}
