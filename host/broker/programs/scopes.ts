// When the broker is a systemd service, each command runs in a scope of its own. In the service's
// control group, it and any daemon that it starts would be killed when the broker stops or dies.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { entriesOf, readOrEmpty } from "../files/read_folder.ts";
import { log } from "../os/log.ts";
import { capture, KILL_AFTER_MS } from "./execute.ts";

const POLL_MS = 200;

/**
 * Stays with a command, so that it can finish without the broker. `tee -p` passes its output on, and
 * goes on reading if the broker has gone. The end of that output and the exit code go to files, from
 * which the next broker learns them. The trap makes the shell wait for a command that is told to stop.
 */
const KEEPER = `record=$1 output=$2; shift 2
echo $$ >"$record.pid"
exec > >(trap '' TERM; exec tee -p >(exec tail -c 65536 >"$output" 2>&1)) 2>&1
trap : TERM
"$@"
code=$?
echo $code >"$record.exit"
exit $code`;

/**
 * Newer releases of systemd need these, and older ones refuse them. Without the first, they expand
 * `$NAME` in arguments. Without the second, one process that runs out of memory stops the whole scope.
 */
const FLAG_SETS = [
  ["--expand-environment=no", "--property=OOMPolicy=continue"],
  ["--property=OOMPolicy=continue"],
  [],
];

/** The words that start a program in a new scope, or none if this is no system service. */
async function findLauncher(): Promise<string[]> {
  const [, unit] = /^[^:]*:(?:name=systemd)?:.*\/([^/]+\.service)$/m.exec(
    readOrEmpty("/proc/self/cgroup"),
  ) ?? [];
  if (!unit || Deno.uid() !== 0 || !existsSync("/run/systemd/system")) {
    return [];
  }
  for (const flags of FLAG_SETS) {
    // At shutdown, this order has systemd stop the broker first, which waits for its commands.
    const words = [
      "systemd-run",
      "--scope",
      "--quiet",
      "--collect",
      `--property=Before=${unit}`,
      ...flags,
    ];
    const trial = await capture({ argv: [...words, "true"] }).catch(() =>
      undefined
    );
    if (trial?.exitCode === 0) return words;
  }
  log(
    "systemd-run cannot make a scope, so a command will not outlive this service",
  );
  return [];
}

export interface Ending {
  readonly exitCode: number;
  readonly output: string;
}

/** A step's name is unique, and fit for a file and a unit. */
export class Scopes {
  readonly #folder: string;
  #launcher?: Promise<string[]>;

  constructor(stateFolder: string) {
    this.#folder = join(stateFolder, "steps");
  }

  /** The words to put before a step's command. One that may be killed with the broker needs no keeper. */
  async wordsFor(
    step: string,
    { killable, hasSecrets }: { killable: boolean; hasSecrets: boolean },
  ): Promise<string[]> {
    const launcher = await (this.#launcher ??= findLauncher());
    if (launcher.length === 0) return [];
    const scope = [
      ...launcher,
      `--unit=tickbird-run-${step}`,
      `--description=Tickbird run ${step}`,
      "--",
    ];
    if (killable) return scope;
    Deno.mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    const record = join(this.#folder, step);
    // Only the broker can mask a secret that the command repeats, so such output is not kept.
    return [
      ...scope,
      "bash",
      "--norc",
      "-c",
      KEEPER,
      "tickbird-run",
      record,
      hasSecrets ? "/dev/null" : `${record}.output`,
    ];
  }

  /** Makes later commands run without a scope, since systemd starts none while it is stopping the broker. */
  close(): void {
    this.#launcher = Promise.resolve([]);
  }

  /** The processes of a step that are waiting for systemd, which may in turn be waiting for the broker. */
  waitingForSystemd(step: string): string[] {
    const scope = `tickbird-run-${step}`;
    return entriesOf("/proc").map(({ name }) => name).filter((pid) => {
      const program = /^\d+$/.test(pid) && readOrEmpty(`/proc/${pid}/comm`);
      if (program === "systemd-run\n") {
        return readOrEmpty(`/proc/${pid}/cmdline`).includes(`=${scope}\0`);
      }
      return program === "systemctl\n" &&
        readOrEmpty(`/proc/${pid}/cgroup`).includes(`/${scope}.scope`);
    });
  }

  wasKept(step: string): boolean {
    return existsSync(join(this.#folder, `${step}.pid`));
  }

  /** Waits for a step that an earlier broker started. It gives nothing if the keeper was killed too. */
  async ending(
    step: string,
    { signal, seconds }: { signal: AbortSignal; seconds: number },
  ): Promise<Ending | undefined> {
    const record = join(this.#folder, step);
    const pid = parseInt(readOrEmpty(`${record}.pid`));
    const overdueAt = performance.now() + 1000 * seconds;
    // The command line is compared because another process may have been given the pid.
    while (readOrEmpty(`/proc/${pid}/cmdline`).includes(record)) {
      const late = performance.now() - overdueAt;
      if (late > 0) {
        await capture({
          argv: [
            "systemctl",
            "kill",
            `--signal=${late > KILL_AFTER_MS ? "KILL" : "TERM"}`,
            `tickbird-run-${step}.scope`,
          ],
        });
      }
      await sleep(late > 0 ? KILL_AFTER_MS : POLL_MS, undefined, { signal });
    }
    await sleep(POLL_MS, undefined, { signal });
    const exitCode = parseInt(readOrEmpty(`${record}.exit`));
    return Number.isNaN(exitCode)
      ? undefined
      : { exitCode, output: readOrEmpty(`${record}.output`) };
  }

  /** Removes the records of the steps that pass a test. */
  forget(isOver: (step: string) => boolean): void {
    for (const { name } of entriesOf(this.#folder)) {
      if (isOver(name.replace(/\.\w+$/, ""))) {
        Deno.removeSync(join(this.#folder, name));
      }
    }
  }
}
