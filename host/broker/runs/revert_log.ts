// Puts what a guard has done into the log.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit, Texts } from "../database/audit.ts";
import type { Result } from "../helpers/probation_files.ts";
import { log } from "../os/log.ts";
import { type BuiltIns, runBuiltIn } from "../plans/built_ins.ts";
import { undoOf } from "../plans/undoable.ts";
import { explain } from "./step_runner.ts";

/** It also runs the steps that change Tickbird's own state, which a guard has had to leave. */
export async function logRevert(
  id: string,
  { started, finished, steps: tried, refusal }: Result,
  { audit, builtIns }: { audit: Audit; builtIns: BuiltIns },
): Promise<void> {
  const run = audit.get(id);
  if (run?.probation?.state !== "pending") return;
  const steps = await Array.fromAsync(
    tried,
    async (step): Promise<RunStep> => {
      if (step.file && step.output) {
        return { ...step, output: explain({ shown: step }, step).message };
      }
      if (step.state !== "waiting" || !isBuiltIn(step.argv[0])) return step;
      const { exitCode, stderr: output } = await runBuiltIn(
        builtIns.commands,
        step.argv,
      );
      return {
        ...step,
        exitCode,
        output,
        state: exitCode === 0 ? "done" : "failed",
      };
    },
  );
  const failed = steps.find(({ state }) => state === "failed");
  const problem = refusal
    ? new Problem("conflict", refusal)
    : failed && explain({ shown: failed }, failed);
  const { steps: _, ...about } = undoOf(run, audit);
  const revert = audit.add({
    ...{ ...about, started, finished, steps },
    ...{ user: run.user, address: "countdown" },
    outcome: problem ? "failed" : "succeeded",
    problem: problem && toWire(problem),
  }, { texts: reversedTexts(run, { steps, audit }) });
  audit.report(id, {
    undoneBy: revert.id,
    probation: {
      ...run.probation,
      state: problem ? "revertFailed" : "reverted",
    },
  });
  // Reverting an undo puts the first run back in force.
  if (run.undoes && !problem) audit.report(run.undoes, { undoneBy: null });
  log(
    problem
      ? `run ${id} was not kept, and could not be reverted: ${problem.message}`
      : `run ${id} was not kept, and has been reverted`,
  );
}

/** The contents for a revert's file steps, which are those of the run's own, the other way round. */
function reversedTexts(
  run: Run,
  { steps, audit }: { steps: readonly RunStep[]; audit: Audit },
): Record<number, Texts> {
  const own = Object.entries(audit.extra(run.id, "texts") ?? {});
  return Object.fromEntries(steps.flatMap(({ file }, position) => {
    const index = own.findLastIndex(([at]) =>
      run.steps[+at]?.file?.path === file?.path
    );
    const [[, texts] = []] = index < 0 ? [] : own.splice(index, 1);
    return texts
      ? [[position, { ...texts, before: texts.after, after: texts.before }]]
      : [];
  }));
}
