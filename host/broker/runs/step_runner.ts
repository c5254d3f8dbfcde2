import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import { isRequest } from "../../shared/basics/request_words.ts";
import type { Run, RunStep } from "../../shared/messages/run.ts";
import type { Audit } from "../database/audit.ts";
import { withoutSetpriv } from "../invocations/program.ts";
import { secretsOf } from "../invocations/template.ts";
import { execute } from "../programs/execute.ts";
import type { Scopes } from "../programs/scopes.ts";
import type { Target } from "../target/target.ts";
import { type BuiltIns, runBuiltIn } from "../plans/built_ins.ts";
import { StepOutput } from "./step_output.ts";
import type { ApprovedCall, ApprovedStep } from "../plans/approved.ts";
import type { StepNote } from "../helpers/running_step.ts";
import { problemOfHelper } from "../invocations/file_place.ts";

export const DEFAULT_TIMEOUT_SECONDS = 600;
const OUTPUT_NOTICE_MS = 100;

export interface Machinery {
  readonly audit: Audit;
  readonly builtIns: BuiltIns;
  readonly target: Target;
  readonly scopes: Scopes;
  readonly onOutput: (id: string) => void;
}

interface RunMachinery extends Machinery {
  /** Set if the run is on probation, since its guard must know of each program that runs. */
  readonly noteStep?: (
    step: { seconds: number; killable: boolean },
  ) => StepNote;
}

export const stepName = (run: string, position: number): string =>
  `${run}-${position}`;

/** The program that a person would blame, which is not the `env` that sets its variables. */
function programOf({ argv }: ApprovedCall["shown"]): string | undefined {
  const [first, ...rest] = argv;
  if (isRequest(argv)) return `${first} ${rest.at(-1)}`;
  return first?.endsWith("/env") &&
      rest.find((word) => /^\/[^=]+$/.test(word)) || first;
}

/** Why a command that exited with a failure did so. */
export function explain(
  { command, shown, field, isHidden }: {
    isHidden?: boolean;
    field?: string;
    command?: ApprovedCall["command"];
    shown: ApprovedCall["shown"];
  },
  { exitCode, output = "" }: RunStep,
): Problem {
  if (shown.file) {
    return problemOfHelper({ exitCode, output }, {
      secret: isHidden || shown.file.withheld === "secret",
      field,
    });
  }
  const said = output.trim().split(/\r?\n/).slice(-3).join(" ").slice(-500);
  if (command?.busy && output.includes(command.busy)) {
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

/** Runs the commands of one run, and logs each before it starts and after it ends. */
export class StepRunner {
  /** What built-ins have made for the person alone, such as an API token. It is never logged. */
  readonly madeSecrets: string[] = [];
  readonly #id: string;
  readonly #machinery: RunMachinery;
  readonly #secrets: readonly string[];
  #current?: { position: number; output: StepOutput };
  #notice?: ReturnType<typeof setTimeout>;

  constructor(
    id: string,
    plan: readonly ApprovedStep[],
    machinery: RunMachinery,
  ) {
    this.#id = id;
    this.#machinery = machinery;
    this.#secrets = plan.flatMap((step) => [step, ...step.undo ?? []])
      .flatMap(({ command, call }) => secretsOf(command, call.params));
  }

  /** The name of the step that is running, if one is. */
  get running(): string | undefined {
    return this.#current && stepName(this.#id, this.#current.position);
  }

  /** The logged entry, with what the current step has printed so far. */
  withLiveOutput(run: Run): Run {
    const step = run.steps[this.#current?.position ?? -1];
    if (step) step.output = this.#current?.output.text;
    return run;
  }

  /**
   * Gives the step as it was logged and, unless it succeeded, why not. It throws only if the log is
   * unwritable, in which case the command has not run. A step without `cancel` is part of a rollback.
   */
  async run(
    approved: ApprovedCall,
    { position, cancel }: { position: number; cancel?: AbortSignal },
  ): Promise<{ step: RunStep; failure?: unknown }> {
    const { audit, scopes } = this.#machinery;
    const { command, shown } = approved;
    const step: RunStep = {
      ...shown,
      state: "running",
      rollback: cancel ? undefined : true,
    };
    audit.update(this.#id, { steps: { [position]: step } });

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
      ...cancel && command.cancellable && !shown.file ? [cancel] : [],
    ]);
    const name = stepName(this.#id, position);
    this.#current = { position, output };
    let failure: unknown;
    try {
      step.exitCode = await this.#start(approved, {
        name,
        seconds,
        signal,
        output,
      });
    } catch (error) {
      failure = error;
    }
    clearTimeout(timer);
    this.#current = undefined;
    output.end();
    step.output = withoutSetpriv(
      output.text,
      `permissions.commands.${shown.command}`,
    );
    // A checker may quote the file that it rejects.
    if (shown.file && step.output) {
      step.output = explain(approved, step).message;
    }
    const cancelled = signal.aborted && !overdue.signal.aborted;
    const ok = command.okExitCodes.includes(step.exitCode ?? -1);
    step.state = ok ? "done" : cancelled ? "cancelled" : "failed";
    audit.report(this.#id, { steps: { [position]: step } });
    scopes.forget((other) => other === name);
    return {
      step,
      failure: ok
        ? undefined
        : failure ?? signal.reason ?? explain(approved, step),
    };
  }

  async #start(
    approved: ApprovedCall,
    { name, seconds, signal, output }: {
      name: string;
      seconds: number;
      signal: AbortSignal;
      output: StepOutput;
    },
  ): Promise<number> {
    const { builtIns, scopes, noteStep } = this.#machinery;
    const killable = approved.command.cancellable && !approved.shown.file;
    const program = await approved.program();
    if (isBuiltIn(program.argv[0])) {
      const { exitCode, stdout, stderr } = await runBuiltIn(
        builtIns.commands,
        program.argv,
      );
      output.append(stderr);
      const { secret } = JSON.parse(stdout || "null") ?? {};
      if (secret) this.madeSecrets.push(secret);
      return exitCode;
    }
    const scope = await scopes.wordsFor(name, {
      killable,
      hasSecrets: this.#secrets.length > 0 || !!approved.command.file?.secret,
    });
    using note = noteStep?.({ seconds, killable });
    return await execute({ ...program, argv: [...scope, ...program.argv] }, {
      signal,
      beforeStart: note && ((pid) => note.write(pid)),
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
