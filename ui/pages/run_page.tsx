import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Card } from "../nodes/links.tsx";
import { Shown } from "../nodes/states.tsx";
import { useTitle } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";
import { dropDraft, origins } from "../task/drafts.ts";
import { RunRecord } from "../task/run_record.tsx";

/** The ResultView. */
export function RunPage({ id }: { id: string }): JSX.Element {
  const seen = useView("run", { id });
  const { run, title = "" } = seen.model ?? {};
  const heading = run?.undoes ? t("run.undoOf", title) : title;
  const origin = origins.get(id);
  useTitle(heading || undefined);
  useEffect(() => {
    if (!origin || run?.outcome !== "succeeded") return;
    dropDraft(origin);
    origins.delete(id);
  }, [run?.outcome]);
  return (
    <div class="page narrow">
      <Shown seen={seen}>
        {(model) => (
          <>
            <header class="page-header">
              <h1>{heading}</h1>
            </header>
            <RunRecord model={model}>
              {model.category && (
                <a class="button primary" href={model.category.path}>
                  {t("run.show", model.category.label)}
                </a>
              )}
              {origin && model.run.problem && (
                <a class="button primary" href={origin}>{t("run.retry")}</a>
              )}
            </RunRecord>
            {model.next.length > 0 && (
              <section class="section">
                <h2>{t("run.next")}</h2>
                <div class="cards">
                  {model.next.map((task) => (
                    <Card key={task.name} link={task} />
                  ))}
                </div>
              </section>
            )}
          </>
        )}
      </Shown>
    </div>
  );
}
