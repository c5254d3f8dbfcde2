import type { Item } from "../../../plugins/sdk/item.ts";
import type {
  CategoryListener,
  ListenOptions,
} from "../../../plugins/sdk/system.ts";
import type { Changes, WireProblem } from "../../shared/messages/values.ts";

/** Turns batches of changes into a CategoryListener's calls. The first batch is the replay. */
export function listening(
  listener: CategoryListener,
  filter: ListenOptions["filter"] = () => true,
): (news: Changes | WireProblem) => void {
  const known = new Map<string, Item>();
  let replayed = false;

  function remove(selector: string): void {
    const item = known.get(selector);
    if (known.delete(selector) && item) listener.itemRemoved?.(item);
  }

  function put(item: Item): void {
    if (!filter(item)) return remove(item.selector);
    const before = known.get(item.selector);
    known.set(item.selector, item);
    if (before) listener.itemChanged?.(item, before);
    else listener.itemAdded?.(item);
  }

  return (news) => {
    if ("reason" in news) return listener.failed?.(news.reason);
    const isBatch = replayed &&
      news.put.length + news.remove.length + (news.attrs ? 1 : 0) > 1;
    if (isBatch) listener.beginBatch?.();
    if (news.attrs) listener.attrsChanged?.(news.attrs);
    news.remove.forEach(remove);
    news.put.forEach(put);
    if (isBatch) listener.endBatch?.();
    if (!replayed) listener.endExists?.();
    replayed = true;
  };
}
