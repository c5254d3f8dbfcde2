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
import { stands, Steps, wasInVain } from "./steps.tsx";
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
        : !wasInVain(model) && run.outcome !== "rollbackFailed" && (
          <p>{t(summaryOf(run))}</p>
        )}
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
    <div class="stack">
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
      {run.probation?.state === "revertFailed" && (
        <Notice tone="danger">{t("probation.revertFailed")}</Notice>
      )}
      {run.undoneBy && run.probation?.state !== "revertFailed" && (
        <Notice tone={wasReverted ? "warning" : "neutral"}>
          <a href={`run/${run.undoneBy}`}>
            {t(wasReverted ? "probation.reverted" : "run.undone")}
          </a>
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
