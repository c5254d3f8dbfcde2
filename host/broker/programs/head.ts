import { Problem } from "../../../plugins/sdk/problem.ts";
import { type Captured, execute, noAnswerIn, type Program } from "./execute.ts";

const MAX_CHARS = 16 * 1024 * 1024;
const MAX_STDERR_CHARS = 65_536;

/** Runs a program that only reads until it has printed so many lines, which counts as success. */
export async function captureHead(
  program: Program,
  { lines, seconds = 15, query }: {
    lines: number;
    seconds?: number;
    query: string;
  },
): Promise<Captured> {
  const output = { stdout: "", stderr: "" };
  const stop = new AbortController();
  const exceed = (code: "unavailable" | "tooLarge", what: string): void =>
    stop.abort(new Problem(code, `The query ${query} was stopped: ${what}`));
  const timer = setTimeout(
    () => exceed("unavailable", noAnswerIn(seconds, query)),
    seconds * 1000,
  );
  let left = lines;

  function take(text: string): void {
    let end = 0;
    for (; left > 0; left--) {
      end = text.indexOf("\n", end) + 1;
      if (end === 0) break;
    }
    output.stdout += left > 0 ? text : text.slice(0, end);
    if (left === 0) stop.abort();
    else if (output.stdout.length > MAX_CHARS) {
      exceed("tooLarge", "it printed too much");
    }
  }

  try {
    const exitCode = await execute(program, {
      signal: stop.signal,
      onOutput(text, stream) {
        if (stop.signal.aborted) return;
        if (stream === "stdout") take(text);
        else if (output.stderr.length < MAX_STDERR_CHARS) output.stderr += text;
      },
    });
    if (left === 0) return { exitCode: 0, ...output };
    stop.signal.throwIfAborted();
    return { exitCode, ...output };
  } finally {
    clearTimeout(timer);
  }
}
