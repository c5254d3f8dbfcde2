import type { ComponentChildren, JSX } from "preact";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { Icon } from "../nodes/icon.tsx";
import { t } from "../state/session.ts";

export function TaskHeader(
  { model, children }: { model: FormModel; children?: ComponentChildren },
): JSX.Element {
  const { task, heading, from } = model;
  return (
    <header class="page-header">
      <span
        class="tile large"
        data-tone={task.destructive ? "danger" : undefined}
      >
        <Icon picture={task.icon} />
      </span>
      <div class="titles">
        <h1>{heading}</h1>
        <small>
          {task.description}{" "}
          {from && <span class="badge">{t("task.from", from)}</span>}
        </small>
      </div>
      {children}
    </header>
  );
}
