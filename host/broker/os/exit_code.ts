import { Problem, type ProblemCode } from "../../../plugins/sdk/problem.ts";
import { log } from "./log.ts";

const EXIT_CODES: Readonly<Record<ProblemCode, number>> = {
  failed: 1,
  invalid: 2,
  tooLarge: 2,
  unauthorized: 3,
  forbidden: 3,
  throttled: 3,
  notFound: 4,
  conflict: 5,
  unavailable: 6,
};

/** Runs a command and gives its exit code. A failure is one line on standard error. */
export async function exitCodeOf(
  command: () => Promise<void>,
): Promise<number> {
  try {
    await command();
    return 0;
  } catch (error) {
    // The reader has closed the pipe, as `head` does once it has enough, which is no failure.
    if (error instanceof Deno.errors.BrokenPipe) return 0;
    const { code, message } = Problem.from(error);
    log(message, "error");
    return EXIT_CODES[code];
  }
}
