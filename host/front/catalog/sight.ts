// What a person may see of a Category. It is applied before anything is sent, sorted or searched.
import {
  attributeOf,
  type Attributes,
  type Item,
  readSequence,
} from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  isGranted,
  type Rights,
  SOME_ITEM,
} from "../../shared/messages/rights.ts";
import type { Content, LiveCategory } from "./live_category.ts";
import { Memo } from "./memo.ts";

const seenContent = new Memo<Content>();
const redactedItems = new WeakMap<Item, Item>();

function covers(
  rights: Rights,
  { visibility, plugin }: LiveCategory,
  item: string | undefined | typeof SOME_ITEM,
): boolean {
  return rights.isAdministrator || visibility.everyone ||
    visibility.privileges.some((name) =>
      isGranted(rights, name, { manifest: plugin.manifest, item })
    );
}

/** Whether the person could see an Item that is not their own. */
export function seesOthers(rights: Rights, category: LiveCategory): boolean {
  return covers(rights, category, SOME_ITEM);
}

/** Whether the person could see any Item at all. */
export function maySee(rights: Rights, category: LiveCategory): boolean {
  return category.visibility.owner !== undefined ||
    seesOthers(rights, category);
}

export function requireSight(rights: Rights, category: LiveCategory): void {
  if (maySee(rights, category)) return;
  const sentence = `${rights.name} may not see ${category.name}`;
  throw new Problem("forbidden", sentence, { phrase: ["mayNotSee"] });
}

function without(attrs: Attributes, names: readonly string[]): Attributes {
  return Object.fromEntries(
    Object.entries(attrs).filter(([name]) => !names.includes(name)),
  );
}

/** The Item as this person may see it, if at all. */
export function seenItem(
  rights: Rights,
  category: LiveCategory,
  item: Item,
): Item | undefined {
  const { owner, restricted, item: itemAttr } = category.visibility;
  if (rights.isAdministrator) return item;
  const owners = typeof owner === "object"
    ? readSequence(item, owner)
    : [owner && attributeOf(item, owner)];
  if (owners.includes(rights.name)) return item;
  const name = itemAttr
    ? attributeOf(item, itemAttr)?.toString()
    : item.selector;
  if (!covers(rights, category, name)) return undefined;
  if (restricted.length === 0) return item;
  return redactedItems.getOrInsertComputed(
    item,
    () => ({ ...item, attrs: without(item.attrs, restricted) }),
  );
}

export function seenIn(
  rights: Rights,
  category: LiveCategory,
  content: Content,
): Content {
  if (rights.isAdministrator) return content;
  return seenContent.get(content, JSON.stringify(rights), () => ({
    items: content.items.flatMap((item) =>
      seenItem(rights, category, item) ?? []
    ),
    attrs: without(content.attrs, category.visibility.restricted),
  }));
}
