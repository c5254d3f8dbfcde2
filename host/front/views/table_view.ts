import type { Item } from "../../../plugins/sdk/item.ts";
import { Pages } from "../catalog/pages.ts";
import type { PagedModel } from "../../shared/messages/paged.ts";
import type { TableModel } from "../../shared/messages/views.ts";
import { CategoryResources } from "./category_resources.ts";
import { columnsOf, describeColumn } from "./columns.ts";
import { facesOf } from "./faces.ts";
import type { Facet } from "./facet.ts";
import { pagedRows, PageParams } from "./paged_table.ts";
import { TableQuery, tableRows } from "./table_rows.ts";
import { defineView } from "./view.ts";
import { windowOf, WindowQuery } from "./window.ts";

/** What every table has: its words, its columns, and the rows in view. */
async function drawTable(
  view: CategoryResources,
  { columns, rows }: { columns: readonly Facet[]; rows: readonly Item[] },
): Promise<Omit<TableModel, "total" | "offset" | "subsets">> {
  const [faces, ...cells] = await Promise.all([
    facesOf(view, rows),
    ...columns.map((column) => column.draw(rows)),
  ]);
  return {
    category: view.category.name,
    title: view.resources.format(
      "ItemTable.titleFormatString",
      view.plural,
      view.catalog.machine.serverName,
    ),
    heading: view.plural,
    intro: view.richText(...view.keys("ItemTable.introText")),
    emptyText: view.get("ItemTable.emptyText"),
    columns: columns.map((column) => describeColumn(view, column)),
    rows: faces.map((face, row) => ({
      ...face,
      cells: cells.map((column) => column[row] ?? ""),
    })),
  };
}

const underWay = new WeakMap<
  readonly Item[],
  Map<string, ReturnType<typeof drawTable>>
>();

/** A change wakes all viewers at once. Those who look at the same rows wait for one drawing. */
function drawShared(
  items: readonly Item[],
  { key, draw }: { key: string; draw: () => ReturnType<typeof drawTable> },
): ReturnType<typeof drawTable> {
  const drawings = underWay.getOrInsertComputed(items, () => new Map());
  return drawings.getOrInsertComputed(
    key,
    () => draw().finally(() => drawings.delete(key)),
  );
}

export const tableView = defineView({
  params: TableQuery.extend(WindowQuery.shape).extend({
    page: PageParams.optional(),
  }),
  async compute(query, context): Promise<TableModel | PagedModel> {
    const { catalog, scope } = context;
    const pages = await Pages.of(query.category, context);
    if (pages) {
      const category = catalog.categories.get(query.category);
      const { locale } = scope.viewer;
      const view = new CategoryResources(catalog, category, locale);
      const { items: rows, ...state } = await pagedRows(pages, {
        view,
        query,
        scope,
      });
      return {
        ...state,
        ...await drawTable(view, { columns: columnsOf(view, rows), rows }),
        total: rows.length,
        offset: 0,
        subsets: [],
      };
    }
    const { view, columns, items, ...state } = await tableRows(
      catalog,
      scope,
      query,
    );
    const { rows, ...window } = windowOf(
      items,
      query,
      ({ selector }) => selector,
    );
    const key = [
      view.category.name,
      scope.viewer.locale,
      window.offset,
      rows.length,
      columns.map(({ name }) => name),
    ].join();
    const draw = () => drawTable(view, { columns, rows });
    return { ...state, ...window, ...await drawShared(items, { key, draw }) };
  },
});
