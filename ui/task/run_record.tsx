import { Undo2 } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { RunModel } from "../../host/shared/messages/views.ts";
import { Faces } from "../nodes/links.tsx";
import { Notice, Shown } from "../nodes/states.tsx";
import { call } from "../state/link.ts";
import { t } from "../state/session.ts";
import { announceError } from "../state/toast.ts";
import { useView } from "../state/use_view.ts";
import { RunSecret } from "./run_secret.tsx";
import { involvesRevert, stands, Steps, wasInVain } from "./steps.tsx";
import { UndoDialog } from "./undo_dialog.tsx";

/** The key of the sentence that says what is left of a run of which no step stands. */
function summaryOf({ steps }: RunModel["run"]): string {
  if (steps.every(({ state }) => state === "skipped")) return "run.nothingRan";
  if (steps.some(({ left }) => left)) return "run.nothingLeft";
  return steps.some(({ state }) => state === "reversed")
    ? "run.allReversed"
    : "run.noneFinished";
}

function Outcome({ model }: { model: RunModel }): JSX.Element {
  const { run, settling, message } = model;
  if (run.outcome === "running" || settling) {
    return (
      <Notice tone="neutral">
        {t(settling ? "run.settling" : "run.running")}
      </Notice>
    );
  }
  if (run.outcome === "succeeded") {
    return (
      <>
        <Notice tone="success">{message ?? t("run.succeeded")}</Notice>
        {run.subject?.note && (
          <Notice tone="warning">{run.subject.note}</Notice>
        )}
        {run.confirmed === false && (
          <Notice tone="warning">{t("run.unconfirmed")}</Notice>
        )}
      </>
    );
  }
  const standing = run.steps.filter((step) => stands(model, step)).length;
  return (
    <Notice tone={run.outcome === "cancelled" ? "warning" : "danger"}>
      <strong>{t(`run.${run.outcome}`)}</strong>
      {run.outcome !== "cancelled" && run.problem && <p>{run.problem.reason}
      </p>}
      {standing > 0
        ? <p>{t("run.standing", standing)}</p>
        : !wasInVain(model) && !involvesRevert(model) &&
          run.outcome !== "rollbackFailed" && <p>{t(summaryOf(run))}</p>}
    </Notice>
  );
}

/** What has become of a run since it ended. It comes first, since it is what holds now. */
function Afterwards({ run }: Pick<RunModel, "run">): JSX.Element | null {
  if (!run.undoneBy) return null;
  const state = run.probation?.state;
  const [tone, key] = state === "revertFailed"
    ? ["danger", "probation.revertFailed"] as const
    : state === "reverted"
    ? ["warning", "probation.reverted"] as const
    : ["neutral", "run.undone"] as const;
  return (
    <Notice tone={tone}>
      <a href={`run/${run.undoneBy}`}>{t(key)}</a>
    </Notice>
  );
}

/** How a run stands, and what can be done about it. `children` are further buttons. */
export function RunRecord(
  { model, children }: { model: RunModel; children?: ComponentChildren },
): JSX.Element {
  const { run } = model;
  const [undoing, setUndoing] = useState(false);
  const wasReverted = run.probation?.state === "reverted";
  const cancel = (): void =>
    void call("tasks", { action: "cancel", run: run.id }).catch(announceError);
  return (
    <div class="stack run-record">
      <Afterwards run={run} />
      {!(wasReverted && run.outcome === "succeeded") && (
        <Outcome model={model} />
      )}
      <RunSecret key={run.id} run={run.id} isWaiting={"hasSecret" in model} />
      {model.pluginGone && (
        <Notice tone="warning">{t("run.pluginGone", run.plugin)}</Notice>
      )}
      {run.probation?.state === "kept" && (
        <Notice tone="neutral">
          {t("probation.kept", run.probation.by ?? "")}
        </Notice>
      )}
      <div class="buttons">
        {children}
        {run.outcome === "running" && (
          <button type="button" class="button" onClick={cancel}>
            {t("run.cancel")}
          </button>
        )}
        {model.canUndo && run.probation?.state !== "pending" && (
          <button
            type="button"
            class="button"
            onClick={() => setUndoing(true)}
          >
            <Undo2 class="icon" aria-hidden />
            {t("run.undo")}
          </button>
        )}
      </div>
      {undoing && (
        <UndoDialog
          run={run.id}
          title={model.title}
          onClose={() => setUndoing(false)}
        />
      )}
    </div>
  );
}

export function EmbeddedRun({ id }: { id: string }): JSX.Element {
  return (
    <Shown seen={useView("run", { id })}>
      {(model) => (
        <div class="stack">
          <RunRecord model={model} />
          <Faces faces={model.items} />
          <Steps model={model} />
        </div>
      )}
    </Shown>
  );
}
