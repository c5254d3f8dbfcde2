import type { Script } from "node:vm";
import { Problem } from "../../../plugins/sdk/problem.ts";

const SLOT = Symbol.for("tickbird.limited");
let callSlot: Script | undefined;

/** Not imported: it brings most of Node's library, which would double a sandbox's start. */
function compile(source: string): Script {
  return new (globalThis.process.getBuiltinModule("node:vm").Script)(source);
}

/** Runs synchronous code, and stops it if it loops. The process lives on. */
export function withinTime<Result>(ms: number, code: () => Result): Result {
  callSlot ??= compile(`globalThis[Symbol.for("${SLOT.description}")]()`);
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
