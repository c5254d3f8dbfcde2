// The actions of SysAdm's `systemmanager` class that are about processes.
import {
  type Action,
  action,
  type Attribute,
  type Item,
  Problem,
  type TaskCall,
  z,
} from "@tickbird/sdk";
import { PROCESSES } from "./category/process.ts";
import { Signal } from "./task/signal.ts";

/** Linux's numbers, on x86 and ARM. */
const SIGNAL_NUMBERS: Readonly<Record<string, string>> = {
  1: "HUP",
  2: "INT",
  3: "QUIT",
  6: "ABRT",
  9: "KILL",
  10: "USR1",
  12: "USR2",
  14: "ALRM",
  15: "TERM",
  18: "CONT",
  19: "STOP",
  20: "TSTP",
  28: "WINCH",
};
/** As FreeBSD's top, which SysAdm quotes, has them. */
const STATES: Readonly<Record<string, string>> = {
  running: "RUN",
  stopped: "STOP",
  traced: "STOP",
  zombie: "ZOMB",
  waiting: "WAIT",
};

const kibibytes = (bytes?: Attribute): string =>
  `${Math.round(Number(bytes) / 1024)}K`;

function entryOf({ attrs }: Item): Record<string, string> {
  const seconds = Math.floor(Number(attrs.cpuSeconds));
  return {
    command: `${attrs.name}`,
    cpu: `${attrs.processor}`,
    nice: `${attrs.nice}`,
    pri: `${attrs.priority}`,
    res: kibibytes(attrs.memory),
    size: kibibytes(attrs.virtualMemory),
    state: STATES[`${attrs.state}`] ?? `${attrs.state}`,
    thr: `${attrs.threads}`,
    time: `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")}`,
    username: `${attrs.user}`,
    wcpu: `${Number(attrs.cpu).toFixed(2)}%`,
  };
}

const procinfo = action({
  summary: "Lists the processes that the caller may see, by pid.",
  input: z.object({}),
  handle: async (_, { categories }) => ({
    procinfo: Object.fromEntries(
      (await categories.list(PROCESSES)).map((
        item,
      ) => [item.attrs.pid, entryOf(item)]),
    ),
  }),
});

const TextOrNumber = z.union([z.string(), z.int()]);

const killproc = action({
  summary: "Sends a signal, given by name or number, to a process.",
  input: z.object({ pid: TextOrNumber, signal: TextOrNumber }),
  async handle(args, { categories }): Promise<TaskCall> {
    const [pid, given] = [`${args.pid}`, `${args.signal}`];
    const { data: signal } = Signal.safeParse(
      SIGNAL_NUMBERS[given] ?? given.toUpperCase().replace(/^SIG/, ""),
    );
    if (!signal) {
      throw new Problem(
        "invalid",
        `The signal must be one of ${Signal.options.join(", ")}`,
        { field: "signal" },
      );
    }
    if (!/^[1-9]\d*$/.test(pid)) {
      throw new Problem("invalid", "The pid must be a whole number above 0", {
        field: "pid",
      });
    }
    const process = await categories.findItem(PROCESSES, pid);
    if (!process) {
      throw new Problem("notFound", `There is no process ${pid}`, {
        field: "pid",
      });
    }
    return {
      operands: [process.selector],
      data: { signal },
      fields: { operands: "pid" },
      reply: { killproc: { action: "killproc", pid, signal: given } },
    };
  },
});

export const systemManager: Readonly<Record<string, Action>> = {
  procinfo,
  killproc,
};
