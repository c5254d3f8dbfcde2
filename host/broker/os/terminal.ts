// Tells a SIGHUP that comes of a closed terminal from one that asks for a reload.

interface Standing {
  readonly parent: number;
  readonly session: number;
  /** The device number of its controlling terminal, or 0. */
  readonly terminal: number;
}

function standingOf(pid: number): Standing {
  let text = "";
  try {
    text = Deno.readTextFileSync(`/proc/${pid}/stat`);
  } catch {
    // It has ended, or is hidden.
  }
  // The fields follow the program's name, which may hold anything.
  const [, parent = 0, , session = 0, terminal = 0] = text
    .slice(text.lastIndexOf(")") + 2).split(" ").map(Number);
  return { parent, session, terminal };
}

/**
 * Notes the terminals that this process runs in, and gives a function that tells whether one has
 * closed since. There can be several: sudo puts one of its own inside the person's, and that one
 * stays open. A process that was turned away from its terminal, as by nohup, runs in none.
 */
export function noteTerminals(): (() => boolean) | undefined {
  const streams = [Deno.stdin, Deno.stdout, Deno.stderr];
  if (!streams.some((stream) => stream.isTerminal())) return undefined;
  const witnesses = new Set([Deno.pid]);
  for (let pid = Deno.pid; pid > 0;) {
    const { parent, session } = standingOf(pid);
    witnesses.add(session);
    pid = parent;
  }
  const attached = [...witnesses].filter((pid) => standingOf(pid).terminal);
  return () => attached.some((pid) => !standingOf(pid).terminal);
}
