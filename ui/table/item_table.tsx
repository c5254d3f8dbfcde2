import type { JSX } from "preact";
import type { TableQuery } from "../../host/front/views/table_rows.ts";
import type { PagedModel } from "../../host/shared/messages/paged.ts";
import type { Source } from "../../host/shared/messages/values.ts";
import type { TableModel } from "../../host/shared/messages/views.ts";
import { Fault, Shown } from "../nodes/states.tsx";
import { useKept } from "../state/kept.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";
import { Grid } from "./grid.tsx";
import { EmbeddedPage, PagedTable } from "./paged_table.tsx";
import { type TableState, Toolbar } from "./toolbar.tsx";
import type { Selection } from "./use_selection.ts";
import { type Stretch, useStretch } from "./use_window.ts";

/** A table inside another view gets a filter once it has more rows than this. */
const FEW_ROWS = 8;

interface ItemTableProps {
  readonly model: TableModel | PagedModel;
  readonly query: TableQuery;
  readonly toolbar: boolean;
  readonly selection?: Selection;
  readonly onChange: (changes: TableState) => void;
  readonly onStretch: (stretch: Stretch) => void;
}

export function ItemTable(
  { model, query, toolbar, selection, onChange, onStretch }: ItemTableProps,
): JSX.Element {
  if ("paged" in model) return <PagedTable outline={model} />;
  const order = JSON.stringify([model.sort, model.subset, query.filter]);
  // The model lags behind a click, so the next click goes by what was last asked for.
  const sort = query.sort ?? model.sort;
  const empty = query.filter
    ? t("table.noMatch", query.filter)
    : query.parent
    ? undefined
    : model.emptyText;
  return (
    <div class="item-table">
      {toolbar && <Toolbar model={model} query={query} onChange={onChange} />}
      {model.fault && <Fault reason={model.fault} />}
      <div class="panel">
        <Grid
          model={model}
          order={order}
          selection={selection}
          onSort={(name) =>
            onChange({ sort: sort === name ? `-${name}` : name })}
          onStretch={onStretch}
        />
        {model.total === 0 && (
          <p class="empty" role="status">{empty ?? t("table.empty")}</p>
        )}
      </div>
    </div>
  );
}

/** The table of a Category or Association, inside another view. */
export function EmbeddedTable({ category, parent }: Source): JSX.Element {
  const [state, setState] = useKept<TableState>(
    `table ${category} ${parent?.selector}`,
    {},
  );
  const [stretch, setStretch] = useStretch();
  const query = { category, parent, ...state };
  return (
    <div class="embedded">
      <Shown seen={useView("table", { ...query, ...stretch })}>
        {(model) =>
          "paged" in model
            ? <EmbeddedPage category={category} parent={parent} />
            : (
              <ItemTable
                model={model}
                query={query}
                toolbar={model.total > FEW_ROWS || model.subsets.length > 0 ||
                  state.filter !== undefined}
                onChange={(changes) => setState({ ...state, ...changes })}
                onStretch={setStretch}
              />
            )}
      </Shown>
    </div>
  );
}
