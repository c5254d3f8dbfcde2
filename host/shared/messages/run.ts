// Plans, and the record of running one.
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Params, WireProblem } from "./values.ts";

export const CommandCall = z.object({ command: z.string(), params: Params });
export type CommandCall = z.infer<typeof CommandCall>;

export const PlanStep = CommandCall.extend({
  undo: z.array(CommandCall).max(100).readonly().optional(),
});
export type PlanStep = z.infer<typeof PlanStep>;

export const Plan = z.array(PlanStep).max(20_000).readonly();

/** A command as people may see it: secrets are masked. */
export const ShownCommand = z.object({
  command: z.string(),
  argv: z.array(z.string()),
  stdin: z.string().optional(),
  runAs: z.string().optional(),
});
export type ShownCommand = z.infer<typeof ShownCommand>;

export const Preview = z.object({
  steps: z.array(
    ShownCommand.extend({ undo: z.array(ShownCommand).optional() }),
  ),
  undoable: z.boolean(),
  /** Names exactly these steps, and the accounts that they are for. A run that is given it refuses any others. */
  digest: z.string(),
});
export type Preview = z.infer<typeof Preview>;

export const RunStep = ShownCommand.extend({
  state: z.enum([
    "waiting",
    "running",
    "done",
    "reversed",
    "failed",
    "cancelled",
    "interrupted",
    "skipped",
  ]),
  /** Whether this step ran in order to reverse an earlier one. */
  rollback: z.boolean().optional(),
  /** For a step that did not finish: whether it was seen to leave nothing, had its part reversed, or left changes. */
  left: z.enum(["nothing", "reversed", "changes"]).optional(),
  exitCode: z.int().optional(),
  output: z.string().optional(),
});
export type RunStep = z.infer<typeof RunStep>;

/** The Items that a run is about. */
export const Subject = z.object({
  category: z.string(),
  selectors: z.array(z.string()).readonly(),
  event: z.enum(["added", "changed", "removed"]).optional(),
  attrs: z.array(z.string()).readonly().optional(),
  note: z.string().optional(),
});
export type Subject = z.infer<typeof Subject>;

/** Hashes of what a request asked for. */
export const RequestMark = z.object({
  plain: z.string().max(100),
  secrets: z.record(z.string(), z.string().max(100)),
});
export type RequestMark = z.infer<typeof RequestMark>;

/** By locale or by Attribute. */
export const ShortTexts = z.record(z.string(), z.string().max(300));

/** An entry of the audit log. */
export const Run = z.object({
  id: z.string(),
  started: z.string(),
  finished: z.string().optional(),
  user: z.string(),
  /** Set once that account has been deleted or renamed, so that a namesake does not own the run. */
  userIsGone: z.boolean().optional(),
  address: z.string(),
  plugin: z.string(),
  task: z.string(),
  /** The Task's name in English, kept in case its plugin is removed. */
  title: z.string(),
  /** The same in each language where it differs. */
  titles: ShortTexts.optional(),
  mark: RequestMark.optional(),
  subject: Subject.optional(),
  outcome: z.enum([
    "running",
    "succeeded",
    "failed",
    "rollbackFailed",
    "cancelled",
    "interrupted",
    "refused",
  ]),
  problem: WireProblem.optional(),
  steps: z.array(RunStep),
  undoable: z.boolean(),
  undoes: z.string().optional(),
  undoneBy: z.string().optional(),
  /** A hash of the subject's Items as the run left them. */
  fingerprint: z.string().optional(),
  /** A few digits of a hash for each Attribute, to name what has changed. */
  traces: ShortTexts.optional(),
  /** False if the expected Item event did not come in time. */
  confirmed: z.boolean().optional(),
});
export type Run = z.infer<typeof Run>;

/** A run as clients get it. Its hashes would let them test guesses at Attributes that they may not see. */
export function withoutHashes(
  { mark: _mark, fingerprint: _fingerprint, traces: _traces, ...run }: Run,
): Run {
  return run;
}

export function planChanged(): Problem {
  const sentence =
    "The commands have changed since the preview; look at them again";
  return new Problem("conflict", sentence, {
    field: "digest",
    phrase: ["planChanged"],
  });
}

export function notUndoable(): Problem {
  return new Problem("conflict", "This run cannot be undone", {
    phrase: ["notUndoable"],
  });
}
