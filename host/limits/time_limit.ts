import { Script } from "node:vm";
import { Problem } from "../../plugins/sdk/problem.ts";

const SLOT = Symbol.for("tickbird.limited");
const callSlot = new Script(`globalThis[Symbol.for("${SLOT.description}")]()`);

/** Runs synchronous code, and stops it if it loops. The process lives on. */
export function withinTime<Result>(ms: number, code: () => Result): Result {
  Object.assign(globalThis, { [SLOT]: code });
  try {
    return callSlot.runInThisContext({ timeout: ms });
  } catch (error) {
    if (
      (error as { code?: string } | null)?.code !==
        "ERR_SCRIPT_EXECUTION_TIMEOUT"
    ) throw error;
    throw new Problem("unavailable", `it did not finish in ${ms} ms`);
  }
}
