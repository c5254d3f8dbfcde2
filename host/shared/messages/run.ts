// Plans, and the record of running one.
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Params, WireProblem } from "./values.ts";

export const CommandCall = z.object({ command: z.string(), params: Params });
export type CommandCall = z.infer<typeof CommandCall>;

/** A whole file: its text, its bytes in base64, or null if there is no such file. */
export const Content = z.union([
  z.object({ text: z.string() }),
  z.object({ bytes: z.base64() }),
]).nullable();
export type Content = z.infer<typeof Content>;

const Inverse = CommandCall.extend({
  fromOutput: z.record(z.string(), z.string().max(1000)).readonly().optional(),
});

export const PlanStep = CommandCall.extend({
  undo: z.array(Inverse).max(100).readonly().optional(),
  change: z.object({
    before: Content,
    after: Content,
    field: z.string().optional(),
  }).optional(),
  last: z.boolean().optional(),
});
export type PlanStep = z.infer<typeof PlanStep>;

export const Plan = z.array(PlanStep).max(20_000).readonly();

/** What a file step does. */
export const ShownFile = z.object({
  path: z.string(),
  change: z.enum(["create", "replace", "remove"]),
  /** Why there is no diff, if there is none. */
  withheld: z.enum(["secret", "unreadable", "binary"]).optional(),
  /** The broker gives the two texts, and the front gives clients the unified `diff` in their place. */
  texts: z.object({ before: z.string(), after: z.string() }).optional(),
  diff: z.string().optional(),
});
export type ShownFile = z.infer<typeof ShownFile>;

/** A command as people may see it: secrets are masked. */
export const ShownCommand = z.object({
  command: z.string(),
  argv: z.array(z.string()),
  stdin: z.string().optional(),
  runAs: z.string().optional(),
  file: ShownFile.optional(),
  /** Whether it also runs at the end of a rollback or an undo. */
  last: z.boolean().optional(),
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

/** A change that is reverted unless someone keeps it. */
export const Probation = z.object({
  seconds: z.number(),
  state: z.enum(["pending", "kept", "reverted", "revertFailed"]),
  /** Who kept it, or had it reverted early. */
  by: z.string().optional(),
});
export type Probation = z.infer<typeof Probation>;

/** The longest that a change can wait to be kept. */
export const MAX_REVERT_AFTER = 3600;
export const RevertAfter = z.int().min(0).max(MAX_REVERT_AFTER);

/** A run whose countdown is under way. */
export const Pending = z.object({
  id: z.string(),
  task: z.string(),
  title: z.string(),
  undoes: z.string().optional(),
  selectors: z.array(z.string()).readonly(),
  secondsLeft: z.number(),
});
export type Pending = z.infer<typeof Pending>;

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
  probation: Probation.optional(),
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
