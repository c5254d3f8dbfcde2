import { Problem } from "../../plugins/sdk/problem.ts";
import { Scope } from "../catalog/scope.ts";
import type { Context } from "../views/view.ts";
import type { CommandCall, Run } from "../wire/run.ts";
import { toWire, type WireProblem } from "../wire/values.ts";

/** Gives the reason why a run whose commands all succeeded did not work, if its plugin finds one. */
export type RunVerifier = () => Promise<WireProblem | undefined>;

export function verifierOf(
  { task, started }: Run,
  steps: readonly CommandCall[],
  { catalog, scope: { viewer } }: Context,
): RunVerifier {
  return async () => {
    // The request that started the run may be long over.
    using scope = new Scope(viewer);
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
