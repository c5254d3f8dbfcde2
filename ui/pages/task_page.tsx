import type { JSX } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { call } from "../state/link.ts";
import { RequestError } from "../state/request_error.ts";
import { goBack, navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useTitle } from "../state/title.ts";
import { moveDraft } from "../task/drafts.ts";
import { Picker } from "../task/picker.tsx";
import { TaskForm } from "../task/task_form.tsx";
import { TaskHeader } from "../task/task_header.tsx";
import { useTask } from "../task/use_task.ts";
import { Needs } from "./needs.tsx";
import { Unready } from "./unready.tsx";

const OPERAND = "item";

/** Asks for the Items of a Task that was opened without any. */
function OperandForm(
  { model, query, page }: {
    model: FormModel;
    query: URLSearchParams;
    page: string;
  },
): JSX.Element {
  const { category = "", label, multiple = false } = model.pick ?? {};
  const id = useId();
  const [chosen, setChosen] = useState<string[]>([]);
  const [refusal, setRefusal] = useState<string | undefined>(undefined);
  const [busy, setBusy] = useState(false);
  useTitle(model.title);
  useLayoutEffect(() => document.getElementById(id)?.focus(), []);

  /** Items that the Task refuses are named here, where others can be chosen. */
  async function proceed(event: Event): Promise<void> {
    event.preventDefault();
    if (chosen.length === 0) return document.getElementById(id)?.focus();
    setBusy(true);
    const refused = await call("tasks", {
      action: "form",
      task: model.task.name,
      operands: chosen,
    }).then(() => undefined, (error) => RequestError.from(error).message);
    // The person may have left meanwhile.
    const input = document.getElementById(id);
    if (!input) return;
    setBusy(false);
    setRefusal(refused);
    if (refused) return input.focus();
    const next = new URLSearchParams([
      ...query,
      ...chosen.map((selector) => [OPERAND, selector]),
    ]);
    const chosenPage = `${model.task.path}?${next}`;
    // What was typed for an Item that has gone since is carried over to this one.
    moveDraft(page, chosenPage);
    navigate(chosenPage, { replace: true });
  }

  return (
    <>
      <TaskHeader model={model} />
      <form class="panel task-form" onSubmit={proceed}>
        <div class="field">
          <div class="caption">
            <label for={id}>{label}</label>
          </div>
          <Picker
            category={category}
            multiple={multiple}
            chosen={chosen}
            onChange={(next) => {
              setChosen(next);
              setRefusal(undefined);
            }}
            control={{ id, "aria-invalid": !!refusal }}
          />
          {refusal && <p class="error" role="alert">{refusal}</p>}
        </div>
        <footer class="buttons">
          <button type="submit" class="button primary" aria-busy={busy}>
            {t("guide.next")}
          </button>
          <button type="button" class="button" onClick={goBack}>
            {t("form.cancel")}
          </button>
        </footer>
      </form>
    </>
  );
}

/** `?item=` gives the operands, and any other parameter presets public data. */
export function TaskPage(
  { task, query }: { task: string; query: URLSearchParams },
): JSX.Element {
  const page = `task/${task}${query.size ? `?${query}` : ""}`;
  const presets = Object.fromEntries(
    [...query].filter(([name]) => name !== OPERAND),
  );
  const state = useTask({
    page,
    task,
    presets,
    operands: query.getAll(OPERAND),
  });
  const { model, failure } = state;
  const code = failure?.code === 403
    ? "forbidden"
    : failure?.code === 404
    ? "notFound"
    : "failed";
  return (
    <div class="page narrow">
      <Needs kind="task" name={task} />
      {model?.pick && <OperandForm model={model} query={query} page={page} />}
      {model && !model.pick && (
        <TaskForm model={model} state={state} page={page} />
      )}
      {!model && (
        <Unready problem={failure && { code, reason: failure.message }} />
      )}
    </div>
  );
}
