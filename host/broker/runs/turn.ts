// What happens when a logged run's turn comes.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Extras, StoredCall, Touched } from "../database/audit.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import {
  type AroundStep,
  type Ending,
  Execution,
  skipFrom,
} from "./execution.ts";
import type { Eyes } from "./looks.ts";
import type { Active } from "./schedule.ts";
import { type Machinery, StepRunner } from "./step_runner.ts";
import { carriesContent, identify, namesIn } from "../plans/touched.ts";
import {
  type ApprovedCall,
  type ApprovedPlan,
  type ApprovedStep,
  reversalOf,
} from "../plans/approved.ts";
import { holdsSecret, isUndoable } from "../plans/plan.ts";
import type { Probations } from "./probations.ts";

/** A plan as it is about to run. */
export interface Ready {
  readonly plan: ApprovedPlan;
  /** Set if the run is to be reverted unless kept. For an undo, `redo` is what would revert it. */
  readonly probation?: {
    readonly seconds: number;
    readonly redo?: readonly ApprovedCall[];
  };
}

interface Turn extends Machinery {
  readonly lifetimes: Lifetimes;
  readonly probations: Probations;
  readonly eyes: Eyes;
  readonly around: AroundStep;
  readonly active: Active;
  /** The plan that is in the log. */
  readonly plan: ApprovedPlan;
  /** Gives the plan that is true now, and has logged it. It throws if the run may not go ahead. */
  readonly refresh: () => Promise<Ready>;
}

const callsOf = (calls: readonly ApprovedCall[]): StoredCall[] =>
  calls.map(({ call }) => call);

/** What the log holds of a plan that has not begun. */
export function logged(
  { steps, identified, preview }: ApprovedPlan,
): Extras & { steps: RunStep[]; touched: Touched } {
  const isRepeatable = preview.undoable && !steps.some(holdsSecret);
  return {
    steps: steps.map(({ shown }) => ({ ...shown, state: "waiting" })),
    inverse: preview.undoable ? callsOf(reversalOf(steps, steps)) : undefined,
    redo: isRepeatable ? callsOf(steps) : undefined,
    texts: Object.fromEntries(
      steps.flatMap(({ texts }, position) => texts ? [[position, texts]] : []),
    ),
    touched: {
      names: [...new Set(steps.flatMap(namesIn))],
      writesUnnamed: steps.some((step) =>
        (carriesContent(step) || !!step.call.exact) &&
        namesIn(step).length === 0
      ),
      before: identified,
    },
  };
}

/** Stores what an undo will need to know of how the run left things. Tells whether there can be one. */
async function noteInverse(
  { id }: Run,
  plan: ApprovedPlan,
  { audit, lifetimes }: Turn,
): Promise<boolean> {
  if (!plan.preview.undoable || !isUndoable(plan.steps)) return false;
  const inverse = reversalOf(plan.steps, plan.steps);
  const after = await identify(inverse, lifetimes);
  const before = logged(plan).touched;
  await lifetimes.keep(Object.keys({ ...plan.identified, ...after }));
  audit.setExtras(id, {
    inverse: callsOf(inverse),
    touched: { ...before, after },
  });
  return true;
}

/** The accounts that an undo has made again get their identities back. */
function restoreAccounts(
  undone: string,
  { audit, lifetimes }: Turn,
): Promise<void> {
  const { before = {}, after = {} } = audit.extra(undone, "touched") ?? {};
  const replaced = Object.entries(before).filter(([key, identity]) =>
    key in after && after[key] !== identity
  );
  return lifetimes.restore(Object.fromEntries(replaced));
}

export async function takeTurn(run: Run, turn: Turn): Promise<void> {
  const { audit, lifetimes, probations, eyes, active } = turn;
  const { signal } = active.cancellation;
  const end = (ending: Ending, undoable = false): void =>
    audit.report(run.id, {
      ...ending,
      undoable,
      finished: new Date().toISOString(),
    });

  const ready = await Promise.try(() => signal.throwIfAborted()).then(
    turn.refresh,
  ).catch(Problem.from);
  if (ready instanceof Problem) {
    skipFrom(0, { id: run.id, plan: turn.plan.steps, audit });
    return end({
      outcome: ready === signal.reason ? "cancelled" : "failed",
      problem: toWire(ready),
    });
  }
  const { plan: { steps, identified }, probation } = ready;
  const runner = active.runner = new StepRunner(run.id, steps, {
    ...turn,
    noteStep: probation && ((step) => probations.noteStep(run.id, step)),
  });
  /** Tells the guard how to reverse these steps, and gives the calls that do. */
  async function arm(
    standing: readonly ApprovedStep[],
  ): Promise<readonly ApprovedCall[]> {
    if (!probation) return [];
    const { seconds, redo } = probation;
    const calls = redo ?? reversalOf(standing, steps);
    const isPartial = !redo &&
      standing.some(({ undo }) =>
        undo?.some(({ withOutput }) => withOutput) ?? true
      );
    await probations.arm(run, { seconds, calls, isPartial });
    return calls;
  }
  let armed: readonly ApprovedCall[] = [];
  const execution = new Execution(run.id, steps, {
    audit,
    runner,
    eyes,
    around: turn.around,
    // The guard knows how to reverse a step before that step begins, since the step may cut us off.
    onProgress: async (begun) =>
      void (armed = await arm(steps.slice(0, begun))),
  });
  const ending = await execution.perform(signal);
  if (ending.outcome !== "succeeded") {
    // A rollback stops at its first failure, so what it has left could still lock someone out.
    if (
      probation && ending.outcome === "rollbackFailed" &&
      execution.standing.length > 0
    ) {
      await probations.startCountdown(
        run.id,
        await arm(execution.standing).catch(() => armed),
      ).catch(() => {});
    } else if (probation) probations.disarm(run.id);
    if (ending.outcome !== "rollbackFailed") {
      await lifetimes.restore(identified).catch(() => {});
    }
    return end(ending);
  }
  if (run.undoes) await restoreAccounts(run.undoes, turn).catch(() => {});
  // Without its identities an undo could reach a namesake, so then there is no undo.
  const undoable = await noteInverse(run, ready.plan, turn).catch(() => false);
  if (probation) await probations.startCountdown(run.id, armed);
  end(ending, undoable);
}
