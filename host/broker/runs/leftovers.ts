// Runs that an earlier broker left unfinished.
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit } from "../database/audit.ts";
import type { Scopes } from "../programs/scopes.ts";
import type { Probations } from "./probations.ts";
import { DEFAULT_TIMEOUT_SECONDS, explain, stepName } from "./step_runner.ts";

interface Options {
  readonly audit: Audit;
  readonly scopes: Scopes;
  readonly probations: Probations;
  /** The command of a step, if its plugin still has it. */
  readonly commandOf: (step: RunStep) => Command | undefined;
  /** Aborts when this broker stops too, which leaves the run to the next one. */
  readonly signal: AbortSignal;
}

/**
 * Ends such a run in the log. If its command was kept running, this waits for it and records its
 * result. Nothing more runs or rolls back, since the rest of the plan went with the earlier broker.
 */
export async function finishLeftover(
  { id, steps }: Run,
  { audit, scopes, probations, commandOf, signal }: Options,
): Promise<void> {
  const position = steps.findIndex(({ state }) => state === "running");
  const name = stepName(id, position);
  const running = steps[position];
  const seconds = (running && commandOf(running)?.timeoutSeconds) ??
    DEFAULT_TIMEOUT_SECONDS;
  const ending = scopes.wasKept(name)
    ? await scopes.ending(name, { signal, seconds })
    : undefined;
  await probations.takenOver(id, signal);
  const settled = steps.map((step): RunStep => {
    if (step.state === "waiting") return { ...step, state: "skipped" };
    if (step.state !== "running") return step;
    if (!ending) return { ...step, state: "interrupted" };
    const ok = (commandOf(step)?.okExitCodes ?? [0]).includes(ending.exitCode);
    return { ...step, ...ending, state: ok ? "done" : "failed" };
  });
  const last = settled[position];
  const succeeded = !!ending &&
    settled.every(({ state, rollback }) => state === "done" && !rollback);
  // After earlier steps, a failure would have called for a rollback, which nobody has made.
  const failed = position === 0 && last?.state === "failed";
  audit.report(id, {
    outcome: succeeded ? "succeeded" : failed ? "failed" : "interrupted",
    finished: ending && new Date().toISOString(),
    problem: last?.state === "failed"
      ? toWire(explain({ command: commandOf(last), shown: last }, last))
      : undefined,
    // Nobody saw how the run left its Items and accounts, which an undo must know.
    undoable: false,
    steps: { ...settled },
  });
  scopes.forget((other) => other === name);
}
