import {
  attributeOf,
  bySelector,
  type Item,
} from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Memo } from "../catalog/memo.ts";
import { reorder } from "../catalog/reorder.ts";
import type { CategoryResources } from "./category_resources.ts";
import { sortWith } from "./coded_renderer.ts";
import { textsIn } from "./columns.ts";
import type { Facet } from "./facet.ts";

type Compare = (a: Item, b: Item) => number;

const sorted = new Memo<Promise<readonly Item[]>>();
const reversed = new Memo<readonly Item[]>();
/** The latest order of each column, to start the next sort from. */
const latest = new Memo<{ order?: WeakRef<readonly Item[]> }>();

/** Numbers and bigints compare with each other exactly. What is no number goes last. */
function compareNumbers(
  a: number | bigint | undefined,
  b: number | bigint | undefined,
): number {
  if (a === undefined || b === undefined) {
    return Number(a === undefined) - Number(b === undefined);
  }
  return a < b ? -1 : a > b ? 1 : 0;
}

function isNumber(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

async function comparison(
  view: CategoryResources,
  { column, items }: { column: Facet; items: readonly Item[] },
): Promise<Compare> {
  const { attribute } = column;
  const holdsNumbers = (): boolean =>
    column.method === "toString" &&
    items.some((item) => isNumber(attributeOf(item, attribute)));
  const kind = column.get("sort")?.trim() ??
    (holdsNumbers() ? "numeric" : "lexical");
  if (kind === "lexical") {
    const textOf = await textsIn(view, { column, items });
    const { compare } = new Intl.Collator(view.resources.locale);
    return (a, b) => compare(textOf(a), textOf(b));
  }
  if (kind !== "numeric") {
    throw new Problem(
      "invalid",
      `${column.key("sort")}: a column cannot be sorted by ${kind}`,
    );
  }
  const unnumbered = items.filter((item) =>
    !isNumber(attributeOf(item, attribute))
  );
  const textOf = await textsIn(view, { column, items: unnumbered });
  const numberOf = (item: Item): number | bigint | undefined => {
    const value = attributeOf(item, attribute);
    const number = isNumber(value)
      ? value
      : parseFloat(value?.toString() ?? textOf(item));
    return Number.isNaN(number) ? undefined : number;
  };
  return (a, b) => compareNumbers(numberOf(a), numberOf(b));
}

/** The Items in the order of one column. Ties go by selector. */
export async function sortByColumn(
  view: CategoryResources,
  { column, items, descending }: {
    column: Facet;
    items: readonly Item[];
    descending: boolean;
  },
): Promise<readonly Item[]> {
  const ascending = await sorted.get(
    items,
    `${view.resources.locale} ${column.name}`,
    async () => {
      if (column.get("sort")?.trim() === "sorter") {
        return sortWith(
          column.renderer,
          items,
        );
      }
      const byColumn = await comparison(view, { column, items });
      const last = latest.get(view.resources, column.name, () => ({}));
      const order = reorder(items, {
        earlier: last.order?.deref() ?? [],
        compare: (a, b) => byColumn(a, b) || bySelector(a, b),
      });
      last.order = new WeakRef(order);
      return order;
    },
  );
  return descending
    ? reversed.get(ascending, "", () => ascending.toReversed())
    : ascending;
}
