import { createHash, createHmac } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import { firstGroup } from "../../shared/basics/pattern.ts";
import type { CommandCall, PlanStep } from "../../shared/messages/run.ts";
import type { StoredCall } from "../database/audit.ts";
import { isFileCommand, pathOf } from "../invocations/file_place.ts";
import { partsOf } from "../invocations/param_value.ts";
import {
  programFor,
  requireConfined,
  requireProgram,
} from "../invocations/program.ts";
import { fillTemplate, secretsOf } from "../invocations/template.ts";
import { newSecret } from "../os/secret.ts";
import {
  type ApprovedCall,
  type ApprovedPlan,
  type ApprovedStep,
  reversalOf,
} from "./approved.ts";
import { type Authority, authorizer } from "./authorize.ts";
import { FileSteps, shownTo } from "./file_step.ts";
import { identify, requireNew } from "./touched.ts";

/** What a preview shows for a value that an earlier step has yet to print. */
const FROM_OUTPUT = "<from the output>";
/** A digest would otherwise let someone test guesses at a file that they may not read. */
const CONTENT_KEY = newSecret();

type Inverse = NonNullable<PlanStep["undo"]>[number];

export const holdsSecret = ({ command, call }: ApprovedCall): boolean =>
  secretsOf(command, call.params).length > 0;

/** Whether the whole plan can be undone without storing a secret. */
export function isUndoable(steps: readonly ApprovedStep[]): boolean {
  const inverses = steps.flatMap(({ undo }) => undo ?? []);
  return inverses.length > 0 && steps.every(({ undo }) => undo) &&
    ![...inverses, ...reversalOf([], steps)].some(holdsSecret);
}

function hashOfContent(
  { call: { exact }, command }: ApprovedCall,
): string | undefined {
  if (!exact) return undefined;
  const hash = exact.isPublic && !command.file?.secret
    ? createHash("sha256")
    : createHmac("sha256", CONTENT_KEY);
  return hash.update(JSON.stringify([exact.before, exact.after])).digest("hex");
}

/** Checks calls against the manifest and one person's rights. */
export class Approver {
  readonly #authority: Authority;
  readonly #authorize: ReturnType<typeof authorizer>;
  readonly #files: FileSteps;

  constructor(authority: Authority) {
    this.#authority = authority;
    this.#authorize = authorizer(authority);
    this.#files = new FileSteps(authority);
  }

  /** The one checkpoint between a plugin's plan and the system. */
  async plan(plan: readonly (PlanStep & StoredCall)[]): Promise<ApprovedPlan> {
    const { actor: { rights }, lifetimes, undoing } = this.#authority;
    const steps: ApprovedStep[] = [];
    for (
      const step of plan.toSorted((a, b) => Number(!!a.last) - Number(!!b.last))
    ) {
      // This yields to other requests, which a long plan would otherwise hold up.
      await setImmediate();
      const approved = await this.#step(step);
      if (approved) steps.push(approved);
    }
    // If every file is already as it should be, there is nothing to reload either.
    const hasDropped = steps.length < plan.length;
    if (hasDropped && steps.every(({ call }) => call.last)) steps.length = 0;

    const calls = steps.flatMap((step) => [step, ...step.undo ?? []]);
    const identified = await identify(calls, lifetimes);
    // An inverse that removes a `new` account may name only one that this plan makes.
    if (!undoing) requireNew(calls, identified);
    const shown = steps.map(({ shown, undo }) => ({
      ...shown,
      undo: undoing ? undefined : undo?.map((u) => u.shown),
    }));
    const digest = createHash("sha256").update(
      JSON.stringify([shown, identified, steps.map(hashOfContent)]),
    ).digest("hex");
    return {
      steps,
      identified,
      preview: {
        steps: shown.map((one, position) =>
          shownTo(rights, one, steps[position]?.texts)
        ),
        undoable: !undoing && isUndoable(steps),
        digest,
      },
    };
  }

  /** A call that is to run later, so that nothing about the present can be asked of it. */
  async later(call: StoredCall & Inverse): Promise<ApprovedCall> {
    const { fromOutput, ...rest } = call;
    const command = this.#declared(call);
    if (fromOutput) return this.#awaitingOutput(rest, fromOutput);
    if (!isFileCommand(command)) return this.#program(command, rest);
    await this.#authorizeFile(command, rest);
    return this.#files.stored(command, rest);
  }

  async #step(step: PlanStep & StoredCall): Promise<ApprovedStep | undefined> {
    const command = this.#declared(step);
    if (isFileCommand(command)) {
      await this.#authorizeFile(command, step);
      return this.#files.step(command, step);
    }
    const approved = await this.#program(command, step);
    // A last step needs no inverse, since it runs again after the others have been reversed.
    return {
      ...approved,
      undo: step.last ? [] : step.undo && await this.#inverse(step.undo),
    };
  }

  /** An inverse that the person may not run is dropped, and the preview shows that. */
  async #inverse(
    undo: readonly Inverse[],
  ): Promise<ApprovedCall[] | undefined> {
    undo.forEach((call) => this.#declared(call));
    try {
      return await Array.fromAsync(undo, (call) => this.later(call));
    } catch (error) {
      if (Problem.from(error).code === "forbidden") return undefined;
      throw error;
    }
  }

  #declared({ command: name }: CommandCall): Command {
    const { manifest } = this.#authority;
    const command = own(manifest.permissions.commands, name);
    if (command) return command;
    throw new Problem(
      "forbidden",
      `The manifest of ${manifest.name} has no command ${name}`,
    );
  }

  /** The file is not touched, even to read it, for someone who may not make the call. */
  async #authorizeFile(
    command: Parameters<typeof pathOf>[0],
    call: CommandCall,
  ): Promise<void> {
    pathOf(command, {
      ...this.#authority,
      name: call.command,
      params: call.params,
    });
    await this.#authorize(command, call);
  }

  async #program(
    command: Command,
    { command: name, params, last }: StoredCall,
  ): Promise<ApprovedCall> {
    const { target, helper, builtIns, actor } = this.#authority;
    const call = { command: name, params, last };
    const { argv, stdin } = fillTemplate(command, { name, params, target });
    await this.#authorize(command, call);
    if (!command.request) requireProgram(argv);
    await requireConfined(command, { name, params, target });
    builtIns.commands.get(argv[0] ?? "")?.permit(actor, argv.slice(1));
    const [runAs] = partsOf(params[command.runAs ?? ""]);
    const { cancellable: killable, utc } = command;
    return {
      call,
      command,
      shown: { command: name, argv: [...argv], stdin, runAs, last },
      program: () =>
        programFor(command, { name, params, target, helper, killable, utc }),
    };
  }

  /** The values that are known are checked now. The whole call is checked again when the rest are. */
  async #awaitingOutput(
    call: CommandCall,
    patterns: Readonly<Record<string, string>>,
  ): Promise<ApprovedCall> {
    const command = this.#declared(call);
    const withValues = (
      valueOf: (pattern: string, key: string) => string,
    ): CommandCall => ({
      ...call,
      params: {
        ...call.params,
        ...Object.fromEntries(
          Object.entries(patterns).map((
            [key, pattern],
          ) => [key, valueOf(pattern, key)]),
        ),
      },
    });
    if (
      Object.keys(patterns).some((key) =>
        "new" in (own(command.params, key) ?? {})
      )
    ) {
      throw new Problem(
        "invalid",
        `An account for ${call.command} cannot come from a step's output`,
      );
    }
    const unknown = Object.keys(patterns).filter((key) =>
      own(command.params, key)
    ).map((key) => [
      key,
      {
        type: "choice",
        choices: [FROM_OUTPUT],
        optional: false,
        adminOnly: command.params[key]?.adminOnly,
      },
    ]);
    const sketch = {
      ...command,
      params: { ...command.params, ...Object.fromEntries(unknown) },
    };
    return {
      ...await this.#program(sketch, withValues(() => FROM_OUTPUT)),
      withOutput: (output) =>
        this.later(withValues((pattern, key) => {
          const value = firstGroup(pattern, output);
          if (value === undefined) {
            throw new Problem(
              "failed",
              `The output has no value for ${key} of ${call.command}`,
            );
          }
          return value;
        })),
    };
  }
}
