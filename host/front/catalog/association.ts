import {
  attributeOf,
  type Item,
  readSequence,
} from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { AssociationRule } from "../../shared/messages/sandbox_calls.ts";
import type { LiveCategory } from "./live_category.ts";
import { Memo } from "./memo.ts";

export interface Relation {
  readonly parentCategory: LiveCategory;
  /** The child Category's name, as the parent's code gives it. */
  readonly association: string;
  readonly rule: AssociationRule;
}

/** By list of children, then by parent. A changed Item is a new object, so neither goes stale. */
const results = new Memo<WeakMap<Item, Promise<readonly Item[]>>>();
const verdicts = new Memo<WeakMap<Item, boolean>>();

export function noAssociation(
  parent: LiveCategory,
  child: LiveCategory,
): Problem {
  return new Problem(
    "notFound",
    `${parent.name} has no Association with ${child.name}`,
  );
}

async function tested(
  relation: Relation,
  parent: Item,
  all: readonly Item[],
): Promise<Item[]> {
  const { parentCategory: { plugin, shortName: category }, association } =
    relation;
  const known = verdicts.get(parent, association, () => new WeakMap());
  const children = all.filter((child) => !known.has(child));
  if (children.length > 0) {
    const passed = await plugin.sandbox.call("associate", {
      category,
      association,
      parent,
      children,
    });
    children.forEach((child, index) =>
      known.set(child, passed[index] ?? false)
    );
  }
  return all.filter((child) => known.get(child));
}

async function select(
  relation: Relation,
  parent: Item,
  all: readonly Item[],
): Promise<Item[]> {
  const { rule } = relation;
  if ("test" in rule) return await tested(relation, parent, all);
  if ("childNames" in rule) {
    return all.filter((child) =>
      attributeOf(child, rule.childNames)?.toString() === parent.selector
    );
  }
  const listed = new Set(readSequence(parent, rule.parentLists));
  return all.filter(({ selector }) => listed.has(selector));
}

/** Those of `all` that are children of `parent`. */
export function childrenOf(
  parent: Item,
  { relation, all }: { relation: Relation; all: readonly Item[] },
): Promise<readonly Item[]> {
  const byParent = results.get(
    all,
    relation.parentCategory.name,
    () => new WeakMap(),
  );
  return byParent.getOrInsertComputed(parent, () => {
    const children = select(relation, parent, all);
    children.catch(() => byParent.delete(parent));
    return children;
  });
}
