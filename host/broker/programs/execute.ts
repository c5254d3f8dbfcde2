import { spawn } from "node:child_process";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { inOwnSession, PATH } from "./own_session.ts";

const ENVIRONMENT = { PATH, LC_ALL: "C.UTF-8" };
export const KILL_AFTER_MS = 5000;
/**
 * How long output is read after the program exits. A daemon that it started may hold the pipes for
 * ever.
 */
const DRAIN_MS = 250;
const MAX_CAPTURED_CHARS = 32 * 1024 * 1024;
/** Holds a program back until a line has come on its input. If this process dies first, it never runs. */
const GATE = ["/bin/sh", "-c", 'read -r _ && exec "$@"', "tickbird-run"];

export interface Program {
  readonly argv: readonly string[];
  readonly stdin?: string;
  /** Variables beside `PATH` and the locale, which every program gets. */
  readonly env?: Readonly<Record<string, string>>;
}

export interface ExecuteOptions {
  /** Ends the program and everything that it started. */
  readonly signal: AbortSignal;
  readonly onOutput: (text: string, stream: "stdout" | "stderr") => void;
  /** Is given the program's pid before the program can do anything. It must not throw. */
  readonly beforeStart?: (pid: number) => void;
}

/** Runs a program without a shell, and gives its exit code, or -1 if a signal ended it. */
export function execute(
  program: Program,
  { signal, onOutput, beforeStart }: ExecuteOptions,
): Promise<number> {
  const [path = ""] = program.argv;
  return new Promise((resolve, reject) => {
    const [setsid, words] = inOwnSession(program.argv);
    // The first word ends the options of `setsid`.
    if (beforeStart) words.splice(1, 0, ...GATE);
    const child = spawn(setsid, words, {
      env: { ...program.env, ...ENVIRONMENT },
      cwd: "/",
    });
    if (child.pid) beforeStart?.(child.pid);
    const input = `${beforeStart ? "\n" : ""}${program.stdin ?? ""}`;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const killGroup = (name: "SIGTERM" | "SIGKILL"): void => {
      try {
        if (child.pid) Deno.kill(-child.pid, name);
      } catch {
        // The program has just exited, or `setsid` has not yet given it a process group.
        child.kill(name);
      }
    };
    const stop = (): void => {
      killGroup("SIGTERM");
      timer = setTimeout(() => killGroup("SIGKILL"), KILL_AFTER_MS);
    };
    const settle = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
    };
    if (signal.aborted) stop();
    else signal.addEventListener("abort", stop);

    for (const stream of ["stdout", "stderr"] as const) {
      child[stream]?.setEncoding("utf8").on(
        "data",
        (text: string) => onOutput(text, stream),
      );
    }
    // A program may exit without reading its input, so a broken pipe is no error.
    child.stdin?.on("error", () => {}).end(input);
    child.on("error", (error) => {
      settle();
      reject(
        new Problem("unavailable", `Cannot run ${path}: ${error.message}`),
      );
    });
    child.on("exit", () => {
      settle();
      if (signal.aborted) killGroup("SIGKILL");
      timer = setTimeout(
        () => [child.stdout, child.stderr].forEach((s) => s.destroy()),
        DRAIN_MS,
      );
    });
    child.on("close", (code) => {
      settle();
      resolve(code ?? -1);
    });
  });
}

export interface Captured {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Says that a query ran out of time, and which key of its manifest sets that. */
export function noAnswerIn(seconds: number, query?: string): string {
  const key =
    `; its limit is the manifest's permissions.queries.${query}.timeoutSeconds`;
  return `no answer in ${seconds} s${query ? key : ""}`;
}

/** Runs a program that only reads, within bounds of time and output. `query` is its name in a manifest. */
export async function capture(
  program: Program,
  seconds = 15,
  query?: string,
): Promise<Captured> {
  const output = { stdout: "", stderr: "" };
  const limit = new AbortController();
  const subject = query ? `The query ${query}` : program.argv[0];
  const exceed = (what: string): void =>
    limit.abort(
      new Problem("unavailable", `${subject} was stopped: ${what}`),
    );
  const timer = setTimeout(
    () => exceed(noAnswerIn(seconds, query)),
    seconds * 1000,
  );
  try {
    const exitCode = await execute(program, {
      signal: limit.signal,
      onOutput(text, stream) {
        if (output[stream].length > MAX_CAPTURED_CHARS) {
          exceed("it printed too much");
        } else output[stream] += text;
      },
    });
    limit.signal.throwIfAborted();
    return { exitCode, ...output };
  } finally {
    clearTimeout(timer);
  }
}
