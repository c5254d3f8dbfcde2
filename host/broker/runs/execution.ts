import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit } from "../database/audit.ts";
import { differences, type Eyes, lookAt, type Sight } from "./looks.ts";
import type { StepRunner } from "./step_runner.ts";
import { type ApprovedStep, reversalOf } from "../plans/approved.ts";
import { EXIT } from "../helpers/jobs.ts";

const MAX_NAMED = 10;

export type Ending = Pick<Run, "outcome" | "problem">;

type Performed = ReturnType<StepRunner["run"]>;
/** Is given each step of a plan, and the function that performs it. */
export type AroundStep = (
  step: ApprovedStep,
  perform: () => Performed,
) => Performed;

interface Parts {
  readonly around: AroundStep;
  readonly audit: Audit;
  readonly runner: StepRunner;
  readonly eyes: Eyes;
  /** Is told, before each step and after the last, how many have begun. If it throws, the run fails. */
  readonly onProgress: (begun: number) => Promise<void>;
}

/** A step of the plan that has been run, and how its things looked just before. */
interface Attempt {
  readonly position: number;
  readonly approved: ApprovedStep;
  readonly before: Sight;
  logged: RunStep;
}

const isAbout = ({ before }: Attempt, things: ReadonlySet<string>): boolean =>
  !things.isDisjointFrom(before);

/** Whether a step that did not finish never started, or says itself that it has changed nothing. */
function saysItDidNothing(
  { approved: { command }, logged: { exitCode, output } }: Attempt,
): boolean {
  const { busy, file, unchangedExitCodes } = command;
  const codes: readonly number[] = file
    ? Object.values(EXIT)
    : unchangedExitCodes;
  return exitCode === undefined || codes.includes(exitCode) ||
    (!!busy && !!output?.includes(busy));
}

/** Carries out one logged plan: each step in turn and, after a failure, the inverses. */
export class Execution {
  readonly #id: string;
  readonly #plan: readonly ApprovedStep[];
  readonly #parts: Parts;
  readonly #attempts: Attempt[] = [];
  /** The steps of a rollback are logged after those of the plan. */
  #nextPosition: number;

  constructor(id: string, plan: readonly ApprovedStep[], parts: Parts) {
    this.#id = id;
    this.#plan = plan;
    this.#parts = parts;
    this.#nextPosition = plan.length;
  }

  /** The steps whose changes have not been reversed. */
  get standing(): ApprovedStep[] {
    return this.#attempts.filter(({ logged: { state, left } }) =>
      state === "done" || left === "changes"
    )
      .map(({ approved }) => approved);
  }

  /** `cancel` stops it before the next step, or within this one if its command is `cancellable`. */
  async perform(cancel: AbortSignal): Promise<Ending> {
    const { runner, eyes, onProgress, around } = this.#parts;
    try {
      for (const [position, approved] of this.#plan.entries()) {
        const before = await lookAt(approved, eyes);
        await onProgress(position + 1);
        cancel.throwIfAborted();
        const { step, failure } = await around(
          approved,
          () => runner.run(approved, { position, cancel }),
        );
        this.#attempts.push({ position, approved, before, logged: step });
        // If its output lacks what the inverse needs, the step has no inverse.
        approved.undo &&= await Array.fromAsync(
          approved.undo,
          (call) => call.withOutput?.(step.output ?? "") ?? call,
        ).catch(() => undefined);
        if (failure) throw failure;
      }
      await onProgress(this.#plan.length);
      return { outcome: "succeeded" };
    } catch (error) {
      skipFrom(this.#attempts.length, {
        id: this.#id,
        plan: this.#plan,
        audit: this.#parts.audit,
      });
      return this.#recover(
        error,
        error === cancel.reason ? "cancelled" : "failed",
      );
    }
  }

  /** Rolls back, and then looks at what stands. */
  async #recover(error: unknown, outcome: Run["outcome"]): Promise<Ending> {
    const last = this.#attempts.at(-1);
    const unfinished = last?.logged.state === "done" ? undefined : last;
    const leftSomething = !!unfinished && await this.#leftSomething(unfinished);
    if (unfinished && leftSomething) await this.#reverse(unfinished);
    const reversedAll = await this.#reverseFinished();
    const inverseFailed = !await this.#runLastSteps() || !reversedAll;

    const changed = await this.#stillChanged(
      this.#attempts.filter((attempt) =>
        attempt !== unfinished || leftSomething
      ),
    );
    // What a step without an inverse has changed was never going to be put back.
    const excused = this.#attempts.filter(({ approved }) => !approved.undo)
      .flatMap(({ before }) => [...before.keys()]);
    const unexcused = changed.difference(new Set(excused));
    // An inverse that exited with success has not worked if its things still differ.
    for (const attempt of inverseFailed ? [] : this.#attempts) {
      if (attempt.logged.state === "reversed" && isAbout(attempt, unexcused)) {
        this.#mark(attempt, { state: "done" });
      }
    }
    // A program can change more than its parameters name, so seeing no change there proves too little.
    const isKnown = unfinished &&
      (leftSomething || unfinished.approved.command.look ||
        saysItDidNothing(unfinished));
    if (unfinished && isKnown) {
      const left = !leftSomething
        ? "nothing"
        : isAbout(unfinished, changed)
        ? "changes"
        : "reversed";
      this.#mark(unfinished, { left });
    }

    const { message, code, details } = Problem.from(error);
    const rollbackFailed = inverseFailed || unexcused.size > 0;
    if (changed.size === 0 && !rollbackFailed) {
      return { outcome, problem: toWire(error) };
    }
    const named = [...changed].slice(0, MAX_NAMED).join(", ") +
      (changed.size > MAX_NAMED ? ", …" : "");
    const reason = [
      message.replace(/\.$/, ""),
      rollbackFailed && "The rollback failed",
      named && `Not as before the run: ${named}`,
    ].filter(Boolean).join(". ");
    return {
      outcome: rollbackFailed ? "rollbackFailed" : outcome,
      problem: toWire(
        new Problem(rollbackFailed ? "failed" : code, reason, {
          field: details.field,
        }),
      ),
    };
  }

  /** Whether a step that did not finish has changed any of its things. */
  async #leftSomething(attempt: Attempt): Promise<boolean> {
    // Any difference is then someone else's work, which the inverse must not destroy.
    if (saysItDidNothing(attempt)) return false;
    return differences(
      attempt.before,
      await lookAt(attempt.approved, this.#parts.eyes),
    ).length > 0;
  }

  /** Reverses finished steps, last first. Once an inverse fails, the earlier steps stand too. */
  async #reverseFinished(): Promise<boolean> {
    // A step whose inverse is empty is reversed only once all the earlier ones are.
    let covered: Attempt[] = [];
    for (const attempt of this.#attempts.toReversed()) {
      const { approved: { undo }, logged: { state } } = attempt;
      if (state !== "done") continue;
      if (!undo) covered = [];
      else if (undo.length === 0) covered.push(attempt);
      else if (await this.#reverse(attempt)) {
        this.#mark(attempt, { state: "reversed" });
      } else return false;
    }
    for (const attempt of covered) this.#mark(attempt, { state: "reversed" });
    return true;
  }

  /** Runs the steps that come last in any case, unless the run had changed nothing before them. */
  async #runLastSteps(): Promise<boolean> {
    const isNeeded =
      this.#attempts.some(({ approved, logged }) =>
        !approved.call.last && logged.state !== "failed"
      ) || this.#nextPosition > this.#plan.length;
    let allWorked = true;
    for (const call of isNeeded ? reversalOf([], this.#plan) : []) {
      const { failure } = await this.#parts.runner.run(call, {
        position: this.#nextPosition++,
      }).catch((failure) => ({ failure }));
      allWorked &&= !failure;
    }
    return allWorked;
  }

  /** Runs a step's inverse. One that exits with a failure has still worked if it is seen to have. */
  async #reverse({ approved, before }: Attempt): Promise<boolean> {
    const { runner, eyes } = this.#parts;
    const differs = async (): Promise<boolean> =>
      differences(before, await lookAt(approved, eyes), { restorable: true })
        .length > 0;
    const differed = await differs();
    for (const call of approved.undo ?? []) {
      // This rejects if the log is unwritable: then nothing runs, not even an inverse.
      const { failure } = await runner.run(call, {
        position: this.#nextPosition++,
      })
        .catch((failure) => ({ failure }));
      if (failure) {
        return call === approved.undo?.at(-1) && differed && !await differs();
      }
    }
    return true;
  }

  /** The things that the run has changed, and that do not look as they did before it first came to them. */
  async #stillChanged(attempts: readonly Attempt[]): Promise<Set<string>> {
    const first = new Map<string, string>();
    const changed = new Set<string>();
    for (const { approved, before } of attempts) {
      const unseen = new Map(
        [...before].filter(([thing]) => !first.has(thing)),
      );
      if (unseen.size === 0) continue;
      for (const [thing, seen] of unseen) first.set(thing, seen);
      for (
        const thing of differences(
          unseen,
          await lookAt(approved, this.#parts.eyes),
          { restorable: !!approved.undo },
        )
      ) changed.add(thing);
    }
    return changed;
  }

  #mark(attempt: Attempt, change: Partial<RunStep>): void {
    attempt.logged = { ...attempt.logged, ...change };
    this.#parts.audit.report(this.#id, {
      steps: { [attempt.position]: attempt.logged },
    });
  }
}

/** Logs that a plan's steps from this position on will not run. */
export function skipFrom(
  first: number,
  { id, plan, audit }: {
    id: string;
    plan: readonly ApprovedStep[];
    audit: Audit;
  },
): void {
  const skipped = plan.slice(first).map((
    { shown },
    index,
  ) => [first + index, { ...shown, state: "skipped" }]);
  audit.report(id, { steps: Object.fromEntries(skipped) });
}
