import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit } from "../database/audit.ts";
import { type BuiltIns, runBuiltIn } from "./built_ins.ts";
import { execute } from "../programs/execute.ts";
import type { ApprovedCall, ApprovedStep } from "./plan.ts";
import { programFor } from "../invocations/program.ts";
import { StepOutput } from "./step_output.ts";
import { secretsOf } from "../invocations/template.ts";
import type { Target } from "../target/target.ts";

const DEFAULT_TIMEOUT_SECONDS = 600;
const OUTPUT_NOTICE_MS = 100;

export interface Machinery {
  readonly audit: Audit;
  readonly builtIns: BuiltIns;
  readonly target: Target;
  readonly onOutput: (id: string) => void;
}

/** The program that a person would blame, which is not the `env` that sets its variables. */
function programOf({ argv }: ApprovedCall["shown"]): string | undefined {
  const [first, ...rest] = argv;
  return first?.endsWith("/env") &&
      rest.find((word) => /^\/[^=]+$/.test(word)) || first;
}

function explain(
  { command, shown }: ApprovedCall,
  { exitCode, output = "" }: RunStep,
): Problem {
  const said = output.trim().split(/\r?\n/).slice(-3).join(" ").slice(-500);
  if (command.busy && output.includes(command.busy)) {
    const sentence = `The system is busy; try again in a moment (${said})`;
    return new Problem("conflict", sentence, { phrase: ["busy", said] });
  }
  const how = exitCode === -1
    ? "was killed"
    : `failed with exit code ${exitCode}`;
  return new Problem(
    "failed",
    `${programOf(shown)} ${how}${said && `: ${said}`}`,
  );
}

/** Carries out one logged run: each step in turn and, after a failure, the inverses. */
export class Execution {
  readonly #id: string;
  readonly #plan: readonly ApprovedStep[];
  readonly #machinery: Machinery;
  readonly #secrets: readonly string[];
  readonly #cancellation = new AbortController();
  /** How many of the plan's own steps have begun. */
  #started = 0;
  #current?: { position: number; output: StepOutput };
  #notice?: ReturnType<typeof setTimeout>;

  constructor(
    id: string,
    { plan, ...machinery }: Machinery & { plan: readonly ApprovedStep[] },
  ) {
    this.#id = id;
    this.#plan = plan;
    this.#machinery = machinery;
    this.#secrets = plan.flatMap((step) => [step, ...step.undo ?? []])
      .flatMap(({ command, call }) => secretsOf(command, call.params));
  }

  /** Stops before the next step, or within this one if its command is `cancellable`. */
  cancel(): void {
    this.#cancellation.abort(
      new Problem("conflict", "The run was cancelled", {
        phrase: ["cancelled"],
      }),
    );
  }

  /** The logged entry, with what the current step has printed so far. */
  withLiveOutput(run: Run): Run {
    const step = run.steps[this.#current?.position ?? -1];
    if (step) step.output = this.#current?.output.text;
    return run;
  }

  /** `recheck` runs first, and fails the run if it throws. */
  async perform(recheck: () => Promise<unknown>): Promise<void> {
    const { audit } = this.#machinery;
    const { signal } = this.#cancellation;
    const done: RunStep[] = [];
    let ending: Partial<Omit<Run, "steps">> = { outcome: "succeeded" };
    try {
      await recheck();
      for (const step of this.#plan) {
        signal.throwIfAborted();
        done.push(
          await this.#runStep(step, { position: done.length, cancel: signal }),
        );
      }
    } catch (error) {
      const started = this.#started;
      const skipped = this.#plan.slice(started)
        .map((
          { shown },
          index,
        ) => [started + index, { ...shown, state: "skipped" }]);
      audit.report(this.#id, { steps: Object.fromEntries(skipped) });
      await this.#rollBack(done);
      const outcome = error === signal.reason ? "cancelled" : "failed";
      ending = { outcome, undoable: false, problem: toWire(error) };
    }
    audit.report(this.#id, { ...ending, finished: new Date().toISOString() });
  }

  /** Reverses finished steps, last first. Once an inverse fails, the earlier steps stand too. */
  async #rollBack(done: readonly RunStep[]): Promise<void> {
    let position = this.#plan.length;
    // A step whose inverse is empty is reversed only once all the earlier ones are.
    let covered: Record<number, RunStep> = {};
    const markReversed = (steps: Record<number, RunStep>): void =>
      this.#machinery.audit.report(this.#id, { steps });
    for (const [index, step] of [...done.entries()].reverse()) {
      const { undo } = this.#plan[index] ?? {};
      const reversed = { [index]: { ...step, state: "reversed" } } as const;
      if (!undo) covered = {};
      else if (undo.length === 0) Object.assign(covered, reversed);
      else {
        try {
          for (const call of undo) {
            await this.#runStep(call, { position: position++ });
          }
        } catch {
          return;
        }
        markReversed(reversed);
      }
    }
    markReversed(covered);
  }

  async #runStep(
    approved: ApprovedCall,
    { position, cancel }: { position: number; cancel?: AbortSignal },
  ): Promise<RunStep> {
    const { audit } = this.#machinery;
    const { command, shown } = approved;
    const step: RunStep = {
      ...shown,
      state: "running",
      rollback: cancel ? undefined : true,
    };
    // This throws if the log is unwritable, so that nothing runs, not even an inverse.
    audit.update(this.#id, { steps: { [position]: step } });
    if (!step.rollback) this.#started++;

    const output = new StepOutput(this.#secrets);
    const seconds = command.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS;
    const overdue = new AbortController();
    const timer = setTimeout(() => {
      overdue.abort(
        new Problem(
          "failed",
          `${programOf(shown)} did not finish in ${seconds} s`,
        ),
      );
    }, seconds * 1000);
    const signal = AbortSignal.any([
      overdue.signal,
      ...cancel && command.cancellable ? [cancel] : [],
    ]);
    this.#current = { position, output };
    try {
      step.exitCode = await this.#start(approved, { signal, output });
    } finally {
      clearTimeout(timer);
      this.#current = undefined;
      output.end();
      step.output = output.text;
      const cancelled = signal.aborted && !overdue.signal.aborted;
      const ok = command.okExitCodes.includes(step.exitCode ?? -1);
      step.state = ok ? "done" : cancelled ? "cancelled" : "failed";
      audit.report(this.#id, { steps: { [position]: step } });
    }
    if (step.state === "done") return step;
    throw signal.reason ?? explain(approved, step);
  }

  async #start(
    { command, call }: ApprovedCall,
    { signal, output }: { signal: AbortSignal; output: StepOutput },
  ): Promise<number> {
    const { builtIns, target } = this.#machinery;
    const { command: name, params } = call;
    const program = await programFor(command, {
      name,
      params,
      target,
      killable: command.cancellable,
    });
    if (isBuiltIn(program.argv[0])) {
      const { exitCode, stderr } = await runBuiltIn(
        builtIns.commands,
        program.argv,
      );
      output.append(stderr);
      return exitCode;
    }
    return execute(program, {
      signal,
      onOutput: (text) => {
        output.append(text);
        this.#notice ??= setTimeout(() => {
          this.#notice = undefined;
          this.#machinery.onOutput(this.#id);
        }, OUTPUT_NOTICE_MS);
      },
    });
  }
}
