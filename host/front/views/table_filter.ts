import type { Item } from "../../../plugins/sdk/item.ts";
import { Memo } from "../catalog/memo.ts";
import type { CategoryResources } from "./category_resources.ts";
import { textsIn } from "./columns.ts";
import { namesOf } from "./faces.ts";
import type { Facet } from "./facet.ts";

const filtered = new Memo<Promise<readonly Item[]>>();
const haystacks = new Memo<WeakMap<Item, string>>();

/** Neither case nor accents count in a search. */
export function fold(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

export interface Search {
  readonly columns: readonly Facet[];
  readonly items: readonly Item[];
  readonly filter: string;
}

/** The Items whose selector, name, cells or `searchAttr` Attributes hold every word of the filter. */
export function filterItems(
  view: CategoryResources,
  search: Search,
): Promise<readonly Item[]> {
  const { columns, items } = search;
  const words = fold(search.filter).split(/\s+/).filter(Boolean);
  if (words.length === 0) return Promise.resolve(items);
  return filtered.get(
    items,
    [view.resources.locale, ...words].join(" "),
    async () => {
      const known = haystacks.get(view.resources, "", () => new WeakMap());
      const missing = items.filter((item) => !known.has(item));
      const names = await namesOf(view, missing);
      const cells = await Array.fromAsync(
        columns,
        (column) => textsIn(view, { column, items: missing }),
      );
      const extra = view.words("searchAttr");
      missing.forEach((item, index) => {
        const shown = cells.map((textOf) => textOf(item));
        const parts = [
          item.selector,
          names[index]?.name,
          ...shown,
          ...extra.map((attr) => item.attrs[attr]),
        ];
        known.set(item, fold(parts.join("\n")));
      });
      return items.filter((item) => {
        const haystack = known.get(item) ?? "";
        return words.every((word) => haystack.includes(word));
      });
    },
  );
}
