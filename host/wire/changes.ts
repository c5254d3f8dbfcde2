import { type Item, sameAttributes } from "../../plugins/sdk/item.ts";
import type { Changes } from "./values.ts";

/** What turns one set of Items into another. */
export function changesBetween(
  before: ReadonlyMap<string, Item>,
  after: ReadonlyMap<string, Item>,
): Changes {
  const differs = (item: Item): boolean => {
    const old = before.get(item.selector);
    return !old || !sameAttributes(old.attrs, item.attrs);
  };
  return {
    put: after.values().filter(differs).toArray(),
    remove: before.keys().filter((selector) => !after.has(selector)).toArray(),
  };
}
