import type { JSX } from "preact";
import { useEffect, useId, useState } from "preact/hooks";
import type { FormModel } from "../../host/wire/views.ts";
import { Loading, Trouble } from "../nodes/states.tsx";
import { goBack, navigate, useTitle } from "../state/router.ts";
import { t } from "../state/session.ts";
import { Picker } from "../task/picker.tsx";
import { TaskForm } from "../task/task_form.tsx";
import { TaskHeader } from "../task/task_header.tsx";
import { useTask } from "../task/use_task.ts";

const OPERAND = "item";

/** Asks for the Items of a Task that was opened without any. */
function OperandForm(
  { model, query }: { model: FormModel; query: URLSearchParams },
): JSX.Element {
  const { category = "", label, multiple = false } = model.pick ?? {};
  const id = useId();
  const [chosen, setChosen] = useState<string[]>([]);
  useTitle(model.title);
  useEffect(() => document.getElementById(id)?.focus(), []);

  function proceed(event: Event): void {
    event.preventDefault();
    const next = new URLSearchParams([
      ...query,
      ...chosen.map((selector) => [OPERAND, selector]),
    ]);
    if (chosen.length > 0) {
      navigate(`${model.task.path}?${next}`, { replace: true });
    } else document.getElementById(id)?.focus();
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
            onChange={setChosen}
            control={{ id }}
          />
        </div>
        <footer class="buttons">
          <button type="submit" class="button primary">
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
      {model?.pick && <OperandForm model={model} query={query} />}
      {model && !model.pick && (
        <TaskForm model={model} state={state} page={page} />
      )}
      {!model && (failure
        ? <Trouble problem={{ code, reason: failure.message }} />
        : <Loading />)}
    </div>
  );
}
