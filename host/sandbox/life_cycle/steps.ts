// A plugin's Steps, and the form in which they travel.
import type {
  FileContent,
  RunPriv,
  Step,
  WriteFile,
} from "../../../plugins/sdk/task.ts";
import type { Content, PlanStep } from "../../shared/messages/run.ts";

export const runPriv: RunPriv = (
  command,
  params = {},
  { undo, last, fromOutput } = {},
) => (
  { command, params, undo: undo && [undo].flat(), last, fromOutput }
);

export const writeFile: WriteFile = (command, params, change) => ({
  command,
  params,
  change,
});

function toContent(content: FileContent): Content {
  if (content === undefined) return null;
  return typeof content === "string"
    ? { text: content }
    : { bytes: content.toBase64() };
}

export function toPlanStep({ change, ...step }: Step): PlanStep {
  return {
    ...step,
    change: change &&
      {
        before: toContent(change.before),
        after: toContent(change.after),
        field: change.field,
      },
  };
}
