import { Problem } from "../../../plugins/sdk/problem.ts";
import { Scope } from "../catalog/scope.ts";
import type { CommandCall } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { RunVerifier } from "./run_tracker.ts";
import type { Context } from "./context.ts";

export function verifierOf(
  steps: readonly CommandCall[],
  { catalog, scope: { viewer } }: Context,
): RunVerifier {
  return async ({ task, started }, ticket) => {
    // The request that started the run, and its session, may be long over.
    using scope = new Scope({ ...viewer, token: ticket });
    const plugin = catalog.tasks.find(task)?.plugin;
    const code = await plugin?.sandbox.describe().catch(() => undefined);
    if (!plugin || !code?.verifiesRuns) return undefined;
    try {
      const reason = await catalog.onBehalf(
        { scope, plugin },
        (caller) =>
          plugin.sandbox.call("verifyRun", {
            caller,
            task,
            started,
            steps: [...steps],
          }),
      );
      return reason === null
        ? undefined
        : toWire(new Problem("failed", reason));
    } catch (error) {
      const { message } = Problem.from(error);
      return toWire(
        new Problem(
          "failed",
          `The commands ran, but whether they worked cannot be told: ${message}`,
        ),
      );
    }
  };
}
