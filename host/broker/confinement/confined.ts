import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { LEAN_RUNTIME } from "./lean_runtime.ts";
import type { Place, Runtime } from "./stage.ts";
import { MAX_LINE_BYTES, readLines } from "../../shared/pipes/lines.ts";
import { inOwnSession, PATH } from "../programs/own_session.ts";
import { Trimmer } from "./trimmer.ts";

const MAX_LOG_LINE_BYTES = 64 * 1024;
/** How long one process's lines are handled before the others get a turn. */
const TURN_MS = 5;

/** Nearly all of the broker's work starts with a line from one of these processes. */
const brokerTrimmer = new Trimmer(Deno.pid);

export interface Confinement {
  readonly runtime: Runtime;
  readonly place: Place;
  /** Programs to go through before the privileges are dropped. */
  readonly before: readonly string[];
  /** Further flags for `setpriv`, and programs to go through on the way from there to Deno. */
  readonly after: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Deno's arguments after `run`. */
  readonly args: readonly string[];
  /** May wait, which holds the process's output back. If it throws, the process is killed. */
  readonly onLine: (line: string) => void | Promise<void>;
  readonly onLog: (line: string) => void;
}

/** A Deno process without privileges, which speaks in lines and cannot outlive the broker. */
export class Confined {
  /** Resolves with the reason once the process is gone. */
  readonly exited: Promise<string>;
  readonly #child: ChildProcessByStdio<Writable, Readable, Readable>;
  #killedFor?: string;
  #stopped = false;

  constructor(
    { runtime, place, before, after, env, args, onLine, onLog }: Confinement,
  ) {
    const { id, gid = id } = place;
    const become = id === undefined
      ? []
      : [`--reuid=${id}`, `--regid=${gid}`, "--clear-groups"];
    const sealed = [
      "--no-config",
      "--no-lock",
      "--no-prompt",
      "--no-remote",
      "--no-npm",
      // The cache is new at each start of the server, so writing it would cost more than it saves.
      "--no-code-cache",
    ];
    const words = [
      ...before,
      "setpriv",
      ...become,
      "--no-new-privs",
      "--pdeathsig=KILL",
      ...after,
    ];
    this.#child = spawn(
      ...inOwnSession([...words, runtime.program, "run", ...sealed, ...args]),
      {
        env: {
          ...env,
          ...LEAN_RUNTIME,
          PATH,
          DENO_DIR: place.cache,
          NO_COLOR: "1",
          DENO_NO_UPDATE_CHECK: "1",
        },
        cwd: "/",
        stdio: [
          "pipe",
          "pipe",
          "pipe",
          ...runtime.fd === undefined ? [] : [runtime.fd],
        ],
      },
    ) as ChildProcessByStdio<Writable, Readable, Readable>;
    this.#child.stdin.on("error", () => {});
    const { pid } = this.#child;
    const trimmer = pid === undefined ? undefined : new Trimmer(pid);
    this.#child.on("exit", () => trimmer?.[Symbol.dispose]());
    this.exited = new Promise((resolve) => {
      this.#child.on("error", (error) => resolve(error.message));
      this.#child.on("close", (code, signal) => {
        resolve(
          this.#killedFor ??
            (signal ? `it was killed by ${signal}` : `it exited with ${code}`),
        );
      });
    });
    void this.#pump(readLines(this.#child.stdout), (line) => {
      trimmer?.worked();
      brokerTrimmer.worked();
      return onLine(line);
    });
    void this.#pump(readLines(this.#child.stderr, MAX_LOG_LINE_BYTES), onLog);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Never waits: a process that stops reading is killed before its backlog grows large. */
  send(line: string): void {
    const { stdin } = this.#child;
    if (stdin.writableLength > 2 * MAX_LINE_BYTES) {
      this.kill("it stopped reading its messages");
    } else if (stdin.writable) stdin.write(line + "\n");
  }

  /** Resolves once the process has taken what was sent so far. */
  async drained(): Promise<void> {
    const { stdin } = this.#child;
    if (stdin.writableNeedDrain) {
      await new Promise((resolve) => stdin.write("", resolve));
    }
  }

  /** Whether it was ended for no fault of its own. */
  get wasStopped(): boolean {
    return this.#stopped;
  }

  stop(): void {
    this.#stopped = !this.#killedFor;
    this.kill("it was stopped");
  }

  kill(reason: string): void {
    this.#killedFor ??= reason;
    this.#child.kill("SIGKILL");
  }

  async #pump(
    lines: AsyncIterable<string>,
    onLine: Confinement["onLine"],
  ): Promise<void> {
    try {
      let breathed = performance.now();
      for await (const line of lines) {
        await onLine(line);
        if (performance.now() - breathed < TURN_MS) continue;
        await setImmediate();
        breathed = performance.now();
      }
    } catch (error) {
      this.kill(Problem.from(error).message);
    }
  }
}
