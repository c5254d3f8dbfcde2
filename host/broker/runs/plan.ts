import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  CommandCall,
  PlanStep,
  Preview,
  ShownCommand,
} from "../../shared/messages/run.ts";
import { type Authority, authorizer } from "./authorize.ts";
import { partsOf } from "../invocations/param_value.ts";
import { requireConfined, requireProgram } from "../invocations/program.ts";
import { fillTemplate, secretsOf } from "../invocations/template.ts";
import { type DeclaredCall, identify, requireNew } from "./touched.ts";
import type { Identified } from "../database/audit.ts";

/** A call that fits the manifest, and that the person may make. */
export interface ApprovedCall extends DeclaredCall {
  readonly shown: ShownCommand;
}

export interface ApprovedStep extends ApprovedCall {
  readonly undo?: readonly ApprovedCall[];
}

export interface ApprovedPlan {
  readonly steps: readonly ApprovedStep[];
  readonly preview: Preview;
  /** The accounts that it was made for. */
  readonly identified: Identified;
  /** The calls that undo the whole plan, if it can be undone without storing a secret. */
  readonly inverse?: readonly ApprovedCall[];
}

function inverseOf(steps: readonly ApprovedStep[]): ApprovedCall[] | undefined {
  const calls = steps.toReversed().flatMap(({ undo }) => undo ?? []);
  const storable = calls.every(({ command, call }) =>
    secretsOf(command, call.params).length === 0
  );
  const whole = calls.length > 0 && steps.every(({ undo }) => undo);
  return whole && storable ? calls : undefined;
}

/** The one checkpoint between a plugin's plan and the system. */
export async function approvePlan(
  plan: readonly PlanStep[],
  authority: Authority,
): Promise<ApprovedPlan> {
  const { manifest, target } = authority;
  const authorize = authorizer(authority);

  function declared({ command: name }: CommandCall): Command {
    const command = own(manifest.permissions.commands, name);
    if (!command) {
      throw new Problem(
        "forbidden",
        `The manifest of ${manifest.name} has no command ${name}`,
      );
    }
    return command;
  }

  async function approve(
    { command: name, params }: CommandCall,
  ): Promise<ApprovedCall> {
    const call = { command: name, params };
    const command = declared(call);
    const { argv, stdin } = fillTemplate(command, { name, params, target });
    await authorize(command, call);
    requireProgram(argv);
    await requireConfined(command, { name, params, target });
    authority.builtIns.commands.get(argv[0] ?? "")?.permit(
      authority.actor,
      argv.slice(1),
    );
    const [runAs] = partsOf(params[command.runAs ?? ""]);
    return {
      call,
      command,
      shown: { command: name, argv: [...argv], stdin, runAs },
    };
  }

  /** An inverse that the person may not run is dropped, and the preview shows that. */
  async function approveUndo(
    undo: readonly CommandCall[],
  ): Promise<ApprovedCall[] | undefined> {
    undo.forEach(declared);
    try {
      return await Array.fromAsync(undo, approve);
    } catch (error) {
      if (Problem.from(error).code === "forbidden") return undefined;
      throw error;
    }
  }

  const steps: ApprovedStep[] = [];
  for (const step of plan) {
    // This yields to other requests, which a long plan would otherwise hold up.
    await setImmediate();
    steps.push({
      ...await approve(step),
      undo: step.undo && await approveUndo(step.undo),
    });
  }
  const calls = steps.flatMap((step) => [step, ...step.undo ?? []]);
  const identified = await identify(calls, authority.lifetimes);
  if (!authority.undoing) requireNew(steps, identified);
  const inverse = inverseOf(steps);
  const shown = steps.map(({ shown, undo }) => ({
    ...shown,
    undo: undo?.map((u) => u.shown),
  }));
  const digest = createHash("sha256").update(
    JSON.stringify([shown, identified]),
  ).digest(
    "hex",
  );
  return {
    steps,
    inverse,
    identified,
    preview: { steps: shown, undoable: !!inverse, digest },
  };
}
