import type { TableModel } from "../wire/views.ts";
import { describeColumn } from "./columns.ts";
import { facesOf } from "./faces.ts";
import { TableQuery, tableRows } from "./table_rows.ts";
import { defineView } from "./view.ts";
import { windowOf, WindowQuery } from "./window.ts";

export const tableView = defineView({
  params: TableQuery.extend(WindowQuery.shape),
  async compute(query, { catalog, scope }): Promise<TableModel> {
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
    const [faces, ...cells] = await Promise.all([
      facesOf(view, rows),
      ...columns.map((column) => column.draw(rows)),
    ]);
    return {
      ...state,
      ...window,
      category: view.category.name,
      title: view.resources.format(
        "ItemTable.titleFormatString",
        view.plural,
        catalog.machine.serverName,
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
  },
});
