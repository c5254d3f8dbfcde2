import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import type { Preview, ShownCommand } from "../../shared/messages/run.ts";
import type { Identified, StoredCall, Texts } from "../database/audit.ts";
import type { Program } from "../programs/execute.ts";

/** A call that fits the manifest, and that the person may make. */
export interface ApprovedCall {
  readonly call: StoredCall;
  readonly command: Command;
  /** What the log says of it. A file's contents are apart, in `texts`. */
  readonly shown: ShownCommand;
  readonly texts?: Texts;
  /** The input at which a checker's complaint belongs. */
  readonly field?: string;
  /** Set if the person may not read the file, and so may not hear what a checker says of it. */
  readonly isHidden?: boolean;
  /** What to start. It is made at the last moment, and holds the secrets. */
  program(): Promise<Program>;
  /** Set for an inverse that still lacks values: approves it with those in its step's output. */
  readonly withOutput?: (output: string) => Promise<ApprovedCall>;
}

export interface ApprovedStep extends ApprovedCall {
  /** Its inverse. Once the step has run, this is replaced by one that has the values from its output. */
  undo?: readonly ApprovedCall[];
}

export interface ApprovedPlan {
  readonly steps: readonly ApprovedStep[];
  readonly preview: Preview;
  /** The accounts that it was made for. */
  readonly identified: Identified;
}

/** The calls that reverse these steps as far as they have inverses, with the steps that always come last. */
export function reversalOf(
  steps: readonly ApprovedStep[],
  plan: readonly ApprovedStep[],
): ApprovedCall[] {
  return [
    ...steps.toReversed().flatMap(({ undo }) => undo ?? []).filter((
      { withOutput },
    ) => !withOutput),
    ...plan.filter(({ call }) => call.last),
  ];
}
