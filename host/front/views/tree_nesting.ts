import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import type { TreeRow } from "../../shared/messages/views.ts";

export interface TreeNode extends
  Pick<
    TreeRow,
    "key" | "parent" | "position" | "siblings" | "expanded" | "fault"
  > {
  readonly item: Item;
  readonly depth: number;
}

export interface Nesting {
  /** The Attribute that holds the selector of an Item's parent. */
  readonly parentAttr: string;
  readonly root?: string;
  /** The keys of the nodes that are closed. All others are open. */
  readonly toggled: ReadonlySet<string>;
}

/** The nodes that are showing, top to bottom. An Item whose parent is not among `items` is a root. */
export function nest(
  items: readonly Item[],
  { parentAttr, root, toggled }: Nesting,
): TreeNode[] {
  const known = new Set(items.map(({ selector }) => selector));
  const children = Map.groupBy(items, (item) => {
    const parent = attributeOf(item, parentAttr)?.toString() ?? "";
    // Without a parent, the one root cannot be met again below itself.
    return known.has(parent) && parent !== item.selector &&
        item.selector !== root
      ? parent
      : undefined;
  });
  const roots = children.get(undefined)
    ?.filter(({ selector }) => root === undefined || selector === root) ?? [];

  const nodes: TreeNode[] = [];
  // Not by recursion: a chain can be longer than the stack is deep.
  const waiting: TreeNode[] = [];
  function queue(
    siblings: readonly Item[],
    depth: number,
    parent?: number,
  ): void {
    for (const [index, item] of [...siblings.entries()].reverse()) {
      const key = JSON.stringify([item.selector]);
      const expanded = children.has(item.selector)
        ? !toggled.has(key)
        : undefined;
      waiting.push({
        item,
        depth,
        key,
        parent,
        expanded,
        position: index + 1,
        siblings: siblings.length,
      });
    }
  }
  queue(roots, 0);
  for (let node; (node = waiting.pop());) {
    nodes.push(node);
    if (node.expanded) {
      queue(
        children.get(node.item.selector) ?? [],
        node.depth + 1,
        nodes.length - 1,
      );
    }
  }
  return nodes;
}
