import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Tone } from "../../plugins/sdk/node.ts";
import type { RunStep } from "../../host/shared/messages/run.ts";
import type { RunModel } from "../../host/shared/messages/views.ts";
import { t } from "../state/session.ts";
import { Diff } from "./diff.tsx";

const TONES: Readonly<Record<RunStep["state"] | "stands", Tone>> = {
  waiting: "neutral",
  running: "accent",
  done: "success",
  stands: "warning",
  reversed: "neutral",
  failed: "danger",
  cancelled: "warning",
  interrupted: "warning",
  skipped: "neutral",
};

/** Keeps to the end of growing output, unless the person has scrolled up. */
function Output({ text }: { text: string }): JSX.Element {
  const ref = useRef<HTMLPreElement>(null);
  const box = ref.current;
  const atEnd = !box || box.scrollHeight - box.scrollTop - box.clientHeight < 8;
  useLayoutEffect(
    () =>
      void (atEnd && ref.current?.scrollTo({ top: ref.current.scrollHeight })),
    [text],
  );
  // A line that a program rewrites, as for its progress, shows in its last form.
  const lines = text.replace(/(?<![^\n])[^\n]*\r(?=[^\r\n])/g, "");
  return <pre ref={ref} tabIndex={0}>{lines}</pre>;
}

/** Whether every command succeeded, although the run's plugin then found that it had not worked. */
export function wasInVain({ run: { outcome, steps } }: RunModel): boolean {
  return outcome === "failed" && steps.every(({ state }) => state === "done");
}

/** Whether a guard has been at work on the run, or the run is that work. Either outdates a rollback's findings. */
export function involvesRevert({ run }: RunModel): boolean {
  return run.address === "countdown" ||
    ["reverted", "revertFailed"].includes(run.probation?.state ?? "");
}

const hasChanged = ({ state, left, rollback }: RunStep): boolean =>
  (state === "done" || left === "changes") && !rollback;

/** Whether a step's change is still in place although its run did not succeed. */
export function stands(model: RunModel, step: RunStep): boolean {
  return hasChanged(step) && !involvesRevert(model) &&
    !["running", "succeeded"].includes(model.run.outcome) && !wasInVain(model);
}

/** How a step is labelled. A revert reverses all that the run had left. */
function standingOf(
  model: RunModel,
  step: RunStep,
): { state: keyof typeof TONES; label: string } {
  const isReverted = model.run.probation?.state === "reverted" &&
    hasChanged(step);
  const state = stands(model, step)
    ? "stands"
    : isReverted && step.state === "done"
    ? "reversed"
    : step.state;
  const left = isReverted && step.left ? "reversed" : step.left;
  return { state, label: left && left !== "nothing" ? `left.${left}` : state };
}

export function Steps({ model }: { model: RunModel }): JSX.Element | null {
  if (model.run.steps.length === 0) return null;
  return (
    <ol class="steps panel" aria-label={t("run.steps")}>
      {model.run.steps.map((step, index) => {
        const { description = "", line } = model.captions[index] ?? {};
        const { state, label } = standingOf(model, step);
        return (
          <li key={index}>
            <div class="caption">
              <span>
                {step.rollback ? t("run.rollback", description) : description}
              </span>
              <span class="badge" data-tone={TONES[state]}>
                {t(`step.${label}`)}
              </span>
            </div>
            {step.file ? <Diff file={step.file} /> : <code>{line}</code>}
            {step.output && <Output text={step.output} />}
          </li>
        );
      })}
    </ol>
  );
}
