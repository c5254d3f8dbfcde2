// What `ps` would list, read from /proc without starting a program.
import { readdirSync } from "node:fs";
import { Problem } from "../../../plugins/sdk/problem.ts";

/** PF_KTHREAD */
const KERNEL_THREAD = 0x0020_0000;
const MAX_COMMAND_BYTES = 4096;
/** A process can be moved or swapped out without running, so its details are read again this often. */
const DETAILS_MS = 30_000;
const PATIENCE_MS = 2000;
/** Each read that hangs holds one of the runtime's few threads for file access. */
const MAX_STUCK = 4;

/** The fields of /proc/PID/stat that anyone may see. Root also finds the process's addresses there. */
export interface Stat {
  readonly pid: number;
  readonly name: string;
  readonly state: string;
  readonly parentPid: number;
  readonly isKernel: boolean;
  /** Time on a processor, in user and kernel mode. */
  readonly ticks: number;
  readonly priority: number;
  readonly nice: number;
  readonly threads: number;
  /** Ticks from boot to its start. With the pid, this tells one process from any other. */
  readonly start: number;
  readonly virtualBytes: number;
  /** The core that it last ran on. */
  readonly processor: number;
}

interface Details {
  /** The effective one. */
  readonly uid: number;
  readonly residentBytes: number;
  readonly unit?: string;
  /** Empty for a kernel thread or a zombie. */
  readonly command: string;
}

export type ProcessEntry = Stat & Details;

const printable = (text: string): string => text.replace(/\p{Cc}/gu, "?");

/** A process chooses its own name, which may hold spaces, brackets and line breaks. */
export function parseStat(text: string): Stat | undefined {
  const [, pid, name = "", rest = ""] =
    /^(\d+) \((.*)\) ([^)]+)$/s.exec(text) ?? [];
  const fields = rest.trim().split(" ");
  /** By its number in proc(5). */
  const field = (number: number): number => Number(fields[number - 3]);
  if (Number.isNaN(field(39))) return undefined;
  return {
    pid: Number(pid),
    name: printable(name),
    state: fields[0] ?? "",
    parentPid: field(4),
    isKernel: (field(9) & KERNEL_THREAD) !== 0,
    ticks: field(14) + field(15),
    priority: field(18),
    nice: field(19),
    threads: field(20),
    start: field(22),
    virtualBytes: field(23),
    processor: field(39),
  };
}

/**
 * The system's unit in the text of /proc/PID/cgroup, which is the first name after the slices. That of
 * process 1 shows which hierarchy systemd keeps, and where it starts inside a container.
 */
export function unitIn(cgroup: string, ofInit: string): string | undefined {
  const [, top] = /^(\d+:(?:name=systemd)?:.*\/)init\.scope$/m.exec(ofInit) ??
    [];
  const line = top && cgroup.split("\n").find((line) => line.startsWith(top));
  if (!line) return undefined;
  const name = line.slice(top.length).split("/")
    .find((part) => !part.endsWith(".slice"));
  // systemd puts _ before a name that could be taken for one of the kernel's.
  return /^_?([\w:.@\\-]+\.(service|scope|socket|mount|swap))$/
    .exec(name ?? "")?.[1];
}

async function commandOf(folder: string): Promise<string> {
  using file = await Deno.open(`${folder}/cmdline`);
  const bytes = new Uint8Array(MAX_COMMAND_BYTES);
  const length = await file.read(bytes) ?? 0;
  const text = new TextDecoder().decode(bytes.subarray(0, length));
  return printable(text.replace(/[\0\n]/g, " ").trimEnd());
}

const cgroupOf = (folder: string): Promise<string> =>
  Deno.readTextFile(`${folder}/cgroup`).catch(() => "");

async function detailsOf(folder: string, ofInit: string): Promise<Details> {
  const status = await Deno.readTextFile(`${folder}/status`);
  return {
    uid: Number(/\nUid:\t\d+\t(\d+)/.exec(status)?.[1]),
    residentBytes: 1024 * Number(/\nVmRSS:\s+(\d+)/.exec(status)?.[1] ?? 0),
    unit: unitIn(await cgroupOf(folder), ofInit),
    command: await commandOf(folder),
  };
}

interface Known {
  readonly text: string;
  readonly entry: ProcessEntry;
  readonly time: number;
}

export class ProcessTable {
  readonly #proc: string;
  readonly #known = new Map<string, Known>();
  /** The pids whose files have not answered, as happens while a process waits for a dead mount. */
  readonly #stuck = new Set<string>();
  #cgroupOfInit = "";
  #reading?: Promise<ProcessEntry[]>;

  constructor(proc = "/proc") {
    this.#proc = proc;
  }

  /** Every process. One whose files do not answer is given as it was last seen. */
  read(): Promise<ProcessEntry[]> {
    return this.#reading ??= this.#readAll().finally(() =>
      this.#reading = undefined
    );
  }

  async #readAll(): Promise<ProcessEntry[]> {
    this.#cgroupOfInit ||= await cgroupOf(`${this.#proc}/1`);
    const pids = new Set(readdirSync(this.#proc).filter((name) => +name > 0));
    for (const pid of this.#known.keys()) {
      if (!pids.has(pid)) this.#known.delete(pid);
    }
    const waiting = [...pids].filter((pid) => !this.#stuck.has(pid));
    while (waiting.length > 0) {
      if (this.#stuck.size >= MAX_STUCK) {
        throw new Problem(
          "unavailable",
          `/proc does not answer for the processes ${[...this.#stuck]}`,
        );
      }
      await this.#readUntilStuck(waiting);
    }
    return [...this.#known.values()].map(({ entry }) => entry);
  }

  /** Takes pids from the list, and returns when it is empty or one of them hangs. */
  async #readUntilStuck(waiting: string[]): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    let current: string | undefined;
    let earlier: string | undefined;
    const timer = setInterval(() => {
      if (current && current === earlier) {
        this.#stuck.add(current);
        resolve();
      }
      earlier = current;
    }, PATIENCE_MS / 2);
    const readEach = async (): Promise<void> => {
      while ((current = waiting.pop())) {
        const pid = current;
        // A process may end at any point.
        await this.#update(pid).catch(() => this.#known.delete(pid));
        if (this.#stuck.delete(pid)) return;
      }
    };
    await Promise.race([promise, readEach()]);
    clearInterval(timer);
  }

  /** Most processes sleep, and for those one file shows that the others need not be read. */
  async #update(pid: string): Promise<void> {
    const folder = `${this.#proc}/${pid}`;
    const text = await Deno.readTextFile(`${folder}/stat`);
    const [known, time] = [this.#known.get(pid), performance.now()];
    if (known?.text === text && time - known.time < DETAILS_MS) return;
    const stat = parseStat(text);
    if (!stat) return void this.#known.delete(pid);
    const details = stat.isKernel
      ? { uid: 0, residentBytes: 0, command: "" }
      : await detailsOf(folder, this.#cgroupOfInit);
    this.#known.set(pid, { text, time, entry: { ...stat, ...details } });
  }
}
