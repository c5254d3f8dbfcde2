import type { JSX } from "preact";
import type { ItemName } from "../../host/shared/messages/values.ts";
import { Draw } from "../nodes/draw.tsx";
import { Icon } from "../nodes/icon.tsx";
import { TaskButton } from "../nodes/links.tsx";
import { Fault, Shown } from "../nodes/states.tsx";
import { t } from "../state/session.ts";
import { useTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { ShownPage } from "./unready.tsx";

/** Icon, fields, additional information and TaskShelf. Beside a tree it is not the page's subject. */
export function ItemView(
  { category, selector, beside }: ItemName & { beside?: boolean },
): JSX.Element {
  const { model, problem } = useView("item", { category, selector });
  const shelf = useView("shelf", { category, selectors: [selector] });
  const tasks =
    shelf.model?.tasks.filter(({ takesOperands }) => takesOperands) ?? [];
  const seen = {
    // Tasks that came later would push the fields aside.
    model: shelf.model || shelf.problem ? model : undefined,
    problem: problem?.code === "notFound"
      ? { ...problem, reason: t("state.noItem", selector) }
      : problem,
  };
  const Heading = beside ? "h2" : "h1";
  const Frame = beside ? Shown : ShownPage;
  useTitle(beside ? undefined : seen.model?.title);
  return (
    <Frame seen={seen}>
      {(model) => (
        <article class="item-view" style={model.look}>
          <header class="page-header">
            <span class="tile large">
              <Icon picture={model.icon} />
            </span>
            <div class="titles">
              <a href={model.category.path}>{model.category.label}</a>
              <Heading>{model.heading}</Heading>
              {model.fault && <Fault reason={model.fault} />}
            </div>
          </header>
          <div class="item-body">
            {tasks.length > 0 && (
              <section class="shelf" aria-label={t("shelf.title")}>
                <h2>{t("shelf.title")}</h2>
                <div class="buttons">
                  {tasks.map((task) => (
                    <TaskButton key={task.name} task={task} />
                  ))}
                </div>
              </section>
            )}
            <div class="item-facts">
              <div class="panel padded">
                <Draw node={model.fields} />
              </div>
              {model.additionalInfo && (
                <div>
                  <Draw node={model.additionalInfo} />
                </div>
              )}
            </div>
          </div>
        </article>
      )}
    </Frame>
  );
}
