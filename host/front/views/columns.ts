import type { Item } from "../../../plugins/sdk/item.ts";
import { Memo } from "../catalog/memo.ts";
import type { Column } from "../../shared/messages/views.ts";
import type { CategoryResources } from "./category_resources.ts";
import { Facet } from "./facet.ts";
import { textOf } from "./drawn_text.ts";

const DEFAULT_WIDTH_POINTS = 100;
/** A column that is narrower than an icon would cut it off. */
const MIN_WIDTH_PIXELS = 16;
const MAX_NO_CODE_COLUMNS = 100;
/** The no-code table's first column. An Attribute is unlikely to have this name. */
const NAME_COLUMN = "@name";

const attributeNames = new Memo<string[]>();
const texts = new Memo<WeakMap<Item, string>>();

function attributesOf(items: readonly Item[]): string[] {
  return attributeNames.get(items, "", () => {
    const names = new Set<string>();
    for (const { attrs } of items) for (const name in attrs) names.add(name);
    return [...names].slice(0, MAX_NO_CODE_COLUMNS);
  });
}

/** The columns that resources name or, without any, the Item's name and every Attribute. */
export function columnsOf(
  view: CategoryResources,
  items: readonly Item[],
): Facet[] {
  const column = (name: string, method?: string): Facet =>
    new Facet(view, { kind: "ItemTable", name, method });
  const named = view.words("ItemTable.column");
  if (named.length > 0) return named.map((name) => column(name));
  return [
    column(NAME_COLUMN, "name"),
    ...attributesOf(items).map((name) => column(name)),
  ];
}

export function describeColumn(view: CategoryResources, column: Facet): Column {
  const align = column.get("alignment")?.trim().toLowerCase();
  return {
    name: column.name,
    label: column.name === NAME_COLUMN ? view.singular : column.label,
    width: Math.max(
      MIN_WIDTH_PIXELS,
      view.resources.getPixels(column.key("width"), DEFAULT_WIDTH_POINTS),
    ),
    align: align === "center" || align === "right" ? align : "left",
    sortable: column.get("sort")?.trim() !== "none",
  };
}

/** The words in a column, by Item. They are kept until the Item changes. */
export async function textsIn(
  view: CategoryResources,
  { column, items }: { column: Facet; items: readonly Item[] },
): Promise<(item: Item) => string> {
  const known = texts.get(view.resources, column.name, () => new WeakMap());
  const missing = items.filter((item) => !known.has(item));
  const cells = await column.draw(missing);
  missing.forEach((item, index) => {
    const cell = cells[index] ?? "";
    // A fault may pass, so it is not kept.
    if (typeof cell === "string" || cell.type !== "fault") {
      known.set(item, textOf(cell));
    }
  });
  return (item) => known.get(item) ?? "";
}
