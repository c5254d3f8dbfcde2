import { X } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { TableQuery } from "../../host/front/views/table_rows.ts";
import type { PagedModel } from "../../host/shared/messages/paged.ts";
import { Draw } from "../nodes/draw.tsx";
import { TaskButton } from "../nodes/links.tsx";
import { route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { ItemTable } from "../table/item_table.tsx";
import { type Selection, useSelection } from "../table/use_selection.ts";
import { useStretch } from "../table/use_window.ts";
import { Needs } from "./needs.tsx";
import { ParentAsFilter, parentIn, TableParent } from "./table_parent.tsx";
import { ShownPage } from "./unready.tsx";

/** The TaskShelf of the selected Items. A row that the table no longer shows is no longer selected. */
function SelectionShelf(
  { query, selection }: { query: TableQuery; selection: Selection },
): JSX.Element {
  const selectors = [...selection.selectors];
  const { model } = useView("shelf", {
    category: query.category,
    selectors,
    within: query,
  });
  useEffect(() => {
    if (model?.gone.some((selector) => selection.selectors.has(selector))) {
      selection.set(selection.selectors.difference(new Set(model.gone)));
    }
  }, [model]);
  // Until the shelf has caught up, its links would act on the earlier selection.
  const current = `${model?.selectors}` === `${selectors}`;
  const tasks = model?.tasks.filter(({ takesOperands }) => takesOperands);
  return (
    <section class="selection-shelf" aria-label={t("shelf.selection")}>
      <button
        type="button"
        class="button quiet"
        title={t("table.clear")}
        onClick={() => selection.set([])}
      >
        <X class="icon" aria-hidden />
        {t("table.selected", selectors.length)}
      </button>
      <div class="buttons" inert={!current}>
        {tasks?.map((task) => <TaskButton key={task.name} task={task} />)}
        {tasks?.length === 0 && <small>{t("shelf.none")}</small>}
      </div>
    </section>
  );
}

export function TablePage({ category }: { category: string }): JSX.Element {
  const inAddress = (name: string): string | undefined =>
    route.value.query.get(name) ?? undefined;
  const parent = parentIn(route.value.query);
  const query = {
    category,
    parent,
    filter: inAddress("filter"),
    sort: inAddress("sort"),
    subset: inAddress("subset"),
  };
  const [stretch, setStretch] = useStretch();
  const seen = useView("table", { ...query, ...stretch });
  const shelf = useView("shelf", { category });
  const { tasks = [], selectable } = shelf.model ?? {};
  const selection = useSelection(query);
  useTitle(seen.model?.title);
  return (
    <div class="page fill">
      <Needs kind="category" name={category} />
      <ShownPage seen={seen}>
        {(model) =>
          parent && "paged" in model
            ? <ParentAsFilter paged={(model as PagedModel).paged} />
            : (
              <>
                <header class="page-header">
                  <h1>{model.heading}</h1>
                  <div class="buttons">
                    {tasks.map((task, index) => (
                      <TaskButton
                        key={task.name}
                        task={task}
                        primary={index === 0}
                      />
                    ))}
                  </div>
                </header>
                {model.intro && (
                  <div class="intro">
                    <Draw node={model.intro} />
                  </div>
                )}
                {parent && <TableParent parent={parent} />}
                <ItemTable
                  model={model}
                  query={query}
                  toolbar
                  selection={selectable === false ? undefined : selection}
                  onChange={setQuery}
                  onStretch={setStretch}
                />
                {selection.selectors.size > 0 && (
                  <SelectionShelf query={query} selection={selection} />
                )}
              </>
            )}
      </ShownPage>
    </div>
  );
}
