import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit } from "../database/audit.ts";
import { differences, type Eyes, lookAt, type Sight } from "./looks.ts";
import type { ApprovedStep } from "./plan.ts";
import type { StepRunner } from "./step_runner.ts";

const MAX_NAMED = 10;

export type Ending = Pick<Run, "outcome" | "problem">;

interface Parts {
  readonly audit: Audit;
  readonly runner: StepRunner;
  readonly eyes: Eyes;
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

  /** `cancel` stops it before the next step, or within this one if its command is `cancellable`. */
  async perform(cancel: AbortSignal): Promise<Ending> {
    const { runner, eyes } = this.#parts;
    try {
      for (const [position, approved] of this.#plan.entries()) {
        const before = await lookAt(approved, eyes);
        cancel.throwIfAborted();
        const { step, failure } = await runner.run(approved, {
          position,
          cancel,
        });
        this.#attempts.push({ position, approved, before, logged: step });
        if (failure) throw failure;
      }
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
    const inverseFailed = !await this.#reverseFinished();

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
    if (unfinished && (leftSomething || unfinished.before.size > 0)) {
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
  async #leftSomething(
    { approved, before, logged: { exitCode, output } }: Attempt,
  ): Promise<boolean> {
    const { unchangedExitCodes, busy } = approved.command;
    // In these cases, any difference is someone else's work, which the inverse must not destroy.
    const didNothing = exitCode === undefined ||
      unchangedExitCodes.includes(exitCode) ||
      (!!busy && !!output?.includes(busy));
    if (didNothing) return false;
    return differences(before, await lookAt(approved, this.#parts.eyes))
      .length > 0;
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

  /** Runs a step's inverse. One that exits with a failure has still worked if it is seen to have. */
  async #reverse({ approved, before }: Attempt): Promise<boolean> {
    const { runner, eyes } = this.#parts;
    const differs = async (): Promise<boolean> =>
      differences(before, await lookAt(approved, eyes)).length > 0;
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
