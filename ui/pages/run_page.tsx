import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { ItemName } from "../../host/shared/messages/values.ts";
import type { RunModel } from "../../host/shared/messages/views.ts";
import { Draw } from "../nodes/draw.tsx";
import { Icon } from "../nodes/icon.tsx";
import { Faces, TaskButton } from "../nodes/links.tsx";
import { Notice } from "../nodes/states.tsx";
import { entry } from "../state/router.ts";
import { t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { dropDraft, moveDraft } from "../task/drafts.ts";
import { RunRecord } from "../task/run_record.tsx";
import { Steps } from "../task/steps.tsx";
import { ShownPage } from "./unready.tsx";

/** The fields of an Item that have something in them. */
function Summary({ category, selector }: ItemName): JSX.Element | null {
  const { model } = useView("item", { category, selector });
  if (typeof model?.fields !== "object" || model.fields.type !== "fields") {
    return null;
  }
  const fields = model.fields.fields.filter(([, value]) => value !== "");
  return (
    <div class="panel padded summary">
      <a href={model.path}>
        <span class="tile">
          <Icon picture={model.icon} />
        </span>
        {model.heading}
      </a>
      <Draw node={{ type: "fields", fields }} />
    </div>
  );
}

function Subject(
  { model: { category, items } }: { model: RunModel },
): JSX.Element {
  const [only, another] = items;
  return category && only && !another
    ? <Summary category={category.name} selector={only.selector} />
    : <Faces faces={items} />;
}

/** The ResultView. */
export function RunPage({ id }: { id: string }): JSX.Element {
  const seen = useView("run", { id });
  const { run, title = "" } = seen.model ?? {};
  const heading = run?.undoes ? t("run.undoOf", title) : title;
  const failed = !!run?.problem || run?.outcome === "interrupted";
  const { origin } = entry.value;
  useTitle(onThisServer(heading || undefined));
  useEffect(() => {
    if (run?.outcome === "succeeded") dropDraft(`run/${id}`);
  }, [run?.outcome]);
  return (
    <div class="page narrow">
      <ShownPage seen={seen}>
        {(model) => (
          <>
            <header class="page-header">
              <h1>{heading}</h1>
            </header>
            <RunRecord model={model}>
              {model.category && (
                <a
                  class={`button ${failed ? "" : "primary"}`}
                  href={model.category.path}
                >
                  {t("run.show", model.category.label)}
                </a>
              )}
              {origin && failed && (
                <a
                  class="button primary"
                  href={origin}
                  onClick={() => moveDraft(`run/${id}`, origin)}
                >
                  {t("run.retry")}
                </a>
              )}
            </RunRecord>
            {model.fault && <Notice tone="warning">{model.fault}</Notice>}
            <Subject model={model} />
            {model.next.length > 0 && (
              <section class="section">
                <h2>{t("run.next")}</h2>
                <div class="buttons">
                  {model.next.map((task) => (
                    <TaskButton key={task.name} task={task} />
                  ))}
                </div>
              </section>
            )}
            {model.run.steps.length > 0 && (
              <section class="section">
                <h2>{t("run.steps")}</h2>
                <Steps model={model} />
              </section>
            )}
          </>
        )}
      </ShownPage>
    </div>
  );
}
