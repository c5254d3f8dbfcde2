// What happens when a logged run's turn comes.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Extras } from "../database/audit.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import { type Ending, Execution, skipFrom } from "./execution.ts";
import type { Eyes } from "./looks.ts";
import type { ApprovedPlan } from "./plan.ts";
import type { Active } from "./schedule.ts";
import { type Machinery, StepRunner } from "./step_runner.ts";
import { carriesContent, identify, namesIn } from "./touched.ts";

interface Turn extends Machinery {
  readonly lifetimes: Lifetimes;
  readonly eyes: Eyes;
  readonly active: Active;
  /** The plan that is in the log. */
  readonly plan: ApprovedPlan;
  /** Gives the plan that is true now, and has logged it. It throws if the run may not go ahead. */
  readonly refresh: () => Promise<ApprovedPlan>;
}

/** What the log holds of a plan that has not begun. */
export function logged(
  { steps, inverse, identified }: ApprovedPlan,
): Extras & { steps: RunStep[] } {
  return {
    steps: steps.map(({ shown }) => ({ ...shown, state: "waiting" })),
    inverse: inverse?.map(({ call }) => call),
    touched: {
      names: [...new Set(steps.flatMap(namesIn))],
      writesUnnamed: steps.some((step) =>
        carriesContent(step) && namesIn(step).length === 0
      ),
      before: identified,
    },
  };
}

/** Stores the identities that an undo will need, or gives back those that this undo has restored. */
async function noteAccounts(
  { id, undoes }: Run,
  plan: ApprovedPlan,
  { audit, lifetimes }: Turn,
): Promise<void> {
  if (undoes) {
    const { before = {}, after = {} } = audit.extrasOf(undoes).touched ?? {};
    const replaced = Object.entries(before).filter(([key, identity]) =>
      key in after && after[key] !== identity
    );
    return lifetimes.restore(Object.fromEntries(replaced));
  }
  const { inverse, touched } = logged(plan);
  if (!plan.inverse || !touched) return;
  const after = await identify(plan.inverse, lifetimes);
  if (Object.keys(after).length === 0) return;
  await lifetimes.keep(Object.keys({ ...plan.identified, ...after }));
  audit.setExtras(id, { inverse, touched: { ...touched, after } });
}

export async function takeTurn(run: Run, turn: Turn): Promise<void> {
  const { audit, lifetimes, eyes, active } = turn;
  const { signal } = active.cancellation;
  const end = (ending: Ending & { undoable?: false }): void =>
    audit.report(run.id, { ...ending, finished: new Date().toISOString() });

  const plan = await Promise.try(() => signal.throwIfAborted()).then(
    turn.refresh,
  ).catch(Problem.from);
  if (plan instanceof Problem) {
    skipFrom(0, { id: run.id, plan: turn.plan.steps, audit });
    const outcome = plan === signal.reason ? "cancelled" : "failed";
    return end({ outcome, undoable: false, problem: toWire(plan) });
  }
  const runner = active.runner = new StepRunner(run.id, plan.steps, turn);
  const ending = await new Execution(run.id, plan.steps, {
    audit,
    runner,
    eyes,
  }).perform(signal);
  if (ending.outcome !== "succeeded") {
    if (ending.outcome !== "rollbackFailed") {
      await lifetimes.restore(plan.identified).catch(() => {});
    }
    return end({ ...ending, undoable: false });
  }
  // Without its identities an undo could reach a namesake, so then there is no undo.
  const isNoted = await noteAccounts(run, plan, turn).then(
    () => true,
    () => false,
  );
  end(isNoted ? ending : { ...ending, undoable: false });
}
