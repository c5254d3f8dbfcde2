interface ProcessStatus {
  readonly residentMb: number;
  /** The part of that which no file backs. */
  readonly ownMb: number;
  /** A bit for each signal that has a handler, the lowest for signal 1. */
  readonly caughtSignals: bigint;
}

/** What the kernel says of a process. All is zero for one that has ended. */
export function statusOf(pid: number): ProcessStatus {
  let text = "";
  try {
    text = Deno.readTextFileSync(`/proc/${pid}/status`);
  } catch {
    // It has just ended.
  }
  const field = (name: string): string =>
    new RegExp(`^${name}:\\s*(\\w+)`, "m").exec(text)?.[1] ?? "0";
  return {
    residentMb: Number(field("VmRSS")) / 1024,
    ownMb: Number(field("RssAnon")) / 1024,
    caughtSignals: BigInt(`0x${field("SigCgt")}`),
  };
}
