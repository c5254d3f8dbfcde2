import * as z from "zod";
import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { Memo } from "../catalog/memo.ts";
import type { Scope } from "../catalog/scope.ts";
import { Source } from "../../shared/messages/values.ts";
import type { TableModel } from "../../shared/messages/views.ts";
import { CategoryResources } from "./category_resources.ts";
import { columnsOf } from "./columns.ts";
import { Facet } from "./facet.ts";
import { filterItems } from "./table_filter.ts";
import { sortByColumn } from "./table_order.ts";

/** Which rows a table shows, and in what order. */
export const TableQuery = Source.extend({
  filter: z.string().max(500).optional().describe(
    "Words that must all appear in a row.",
  ),
  sort: z.string().optional().describe(
    "A column or Attribute; a leading - reverses the order.",
  ),
  subset: z.string().optional().describe(
    "One of the table's subsets, or * for every Item.",
  ),
});
export type TableQuery = z.infer<typeof TableQuery>;

export const EVERY_ITEM = "*";

export interface TableRows
  extends Pick<TableModel, "sort" | "fault" | "subset" | "subsets"> {
  readonly view: CategoryResources;
  readonly columns: readonly Facet[];
  readonly items: readonly Item[];
}

const subsetItems = new Memo<readonly Item[]>();

function inSubset(
  view: CategoryResources,
  name: string,
  items: readonly Item[],
): readonly Item[] {
  const attr = view.word(`ItemTable.subset.${name}.attr`);
  const value = view.word(`ItemTable.subset.${name}.value`);
  if (!attr) return items;
  return subsetItems.get(
    items,
    name,
    () => items.filter((item) => `${attributeOf(item, attr)}` === value),
  );
}

function sorted(
  view: CategoryResources,
  { columns, items, sort }: Pick<TableRows, "columns" | "items"> & {
    sort: string;
  },
): Promise<readonly Item[]> {
  const name = sort.replace(/^-/, "");
  const isAttribute = (): boolean =>
    items.length === 0 ||
    items.some((item) => attributeOf(item, name) !== undefined);
  const column = columns.find((candidate) => candidate.name === name) ??
    (isAttribute() ? new Facet(view, { kind: "ItemTable", name }) : undefined);
  if (!column) {
    throw new Problem(
      "invalid",
      `Cannot sort by ${name}: no such column or Attribute`,
      { field: "sort" },
    );
  }
  return sortByColumn(view, { column, items, descending: name !== sort });
}

/** Every row that a query selects, in order. The API, the table and its export all start here. */
export async function tableRows(
  catalog: Catalog,
  scope: Scope,
  query: TableQuery,
): Promise<TableRows> {
  const category = catalog.categories.get(query.category);
  const view = new CategoryResources(catalog, category, scope.viewer.locale);
  let { items } = await catalog.read(scope, query);
  const columns = columnsOf(view, items);
  const sort = query.sort ?? view.word("ItemTable.defaultSort");
  let fault: string | undefined;
  try {
    if (sort) items = await sorted(view, { columns, items, sort });
  } catch (error) {
    // A plugin's comparison that fails costs the order, not the table.
    if (Problem.from(error).code !== "failed") throw error;
    fault = Problem.from(error).message;
  }

  const filter = query.filter?.trim() ?? "";
  items = await filterItems(view, { columns, items, filter });
  if (filter && items.length === 0 && !query.parent) {
    const unlisted = await catalog.findItem(scope, {
      category,
      selector: filter,
    });
    if (unlisted) items = [unlisted];
  }

  const names = query.parent || query.subset === EVERY_ITEM
    ? []
    : view.words("ItemTable.subset");
  const subsets = names.map((name) => ({
    name,
    label: view.get(`ItemTable.subset.${name}.label`) ?? name,
    count: inSubset(view, name, items).length,
  }));
  // Left to itself, a search shows the first subset where it finds something.
  const subset = names.find((name) => name === query.subset) ??
    subsets.find(({ count }) => count > 0)?.name ?? names[0];
  return {
    view,
    columns,
    sort,
    fault,
    subset,
    subsets,
    items: subset ? inSubset(view, subset, items) : items,
  };
}
