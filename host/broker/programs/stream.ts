import { spawn } from "node:child_process";
import type { Program } from "./execute.ts";
import { inOwnSession, PATH } from "./own_session.ts";

const MAX_STDERR_CHARS = 2000;
/** The least time between two pieces, so that a flood takes a bounded share of the broker. */
const PAUSE_MS = 20;
/**
 * Leaves a shell in the program's process group, which kills the group once the broker's end of its
 * input closes. That happens also when the broker is killed, and so can tell nobody.
 */
const TETHER = [
  "/bin/sh",
  "-c",
  'exec 3<&0 </dev/null; ({ read -r _ <&3; kill -KILL 0; } >/dev/null 2>&1 &); exec "$@" 3<&-',
  "tickbird-stream",
];

export interface StreamListener {
  /** Is given one piece of output, and no other until `more` is called. */
  readonly onText: (text: string) => void;
  /** The exit code is -1 if a signal ended the program. Of its errors, the last are kept. */
  readonly onEnd: (ending: { exitCode: number; stderr: string }) => void;
}

/** Disposing of it kills the program and all that it started. */
export interface RunningStream extends Disposable {
  more(): void;
}

/** Runs a program for as long as it is wanted. While nobody asks for more, it waits on a full pipe. */
export function startStream(
  program: Program,
  { onText, onEnd }: StreamListener,
): RunningStream {
  const child = spawn(...inOwnSession([...TETHER, ...program.argv]), {
    env: { ...program.env, PATH, LC_ALL: "C.UTF-8" },
    cwd: "/",
  });
  let stderr = "";
  let pause: ReturnType<typeof setTimeout> | undefined;
  child.stdout?.setEncoding("utf8").on("data", (text: string) => {
    child.stdout.pause();
    onText(text);
  });
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-MAX_STDERR_CHARS);
  });
  child.stdin?.on("error", () => {});
  child.on("exit", () => child.stdin.destroy());
  child.on("error", ({ message }) => onEnd({ exitCode: -1, stderr: message }));
  child.on("close", (code) => onEnd({ exitCode: code ?? -1, stderr }));
  return {
    more() {
      pause ??= setTimeout(() => {
        pause = undefined;
        child.stdout?.resume();
      }, PAUSE_MS);
    },
    [Symbol.dispose]() {
      clearTimeout(pause);
      for (const pipe of [child.stdin, child.stdout, child.stderr]) {
        pipe?.destroy();
      }
    },
  };
}
