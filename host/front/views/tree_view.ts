import * as z from "zod";
import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { childrenOf } from "../catalog/association.ts";
import type { Face, TreeModel, TreeRow } from "../../shared/messages/views.ts";
import { CategoryResources } from "./category_resources.ts";
import { sortWith } from "./coded_renderer.ts";
import { facesOf } from "./faces.ts";
import { nest, type Nesting, type TreeNode } from "./tree_nesting.ts";
import { type Level, TreeResources } from "./tree_resources.ts";
import { defineView, type ViewContext } from "./view.ts";
import { windowOf, WindowQuery } from "./window.ts";

/** The Items under the last of `ancestors`. Only now is their Category monitored. */
async function itemsUnder(
  ancestors: readonly Item[],
  { levels, catalog, scope }: ViewContext & { levels: readonly Level[] },
): Promise<readonly Item[]> {
  const { category, useAssoc, rootFilterAttr } =
    levels[ancestors.length] as Level;
  const { items: all } = await catalog.content(scope, category);
  const [root, parent, above] = [
    ancestors[0],
    ancestors.at(-1),
    levels[ancestors.length - 1],
  ];
  if (!root || !parent || !above) return all;
  if (useAssoc) {
    return childrenOf(parent, {
      all,
      relation: await catalog.relation(above.category, category),
    });
  }
  if (!rootFilterAttr) return all;
  const wanted = attributeOf(root, rootFilterAttr);
  return all.filter((item) =>
    wanted !== undefined && attributeOf(item, rootFilterAttr) === wanted
  );
}

/** A comparison that fails costs the order, not the Items. */
async function inOrder(
  items: readonly Item[],
  { comparator }: Level,
): Promise<{ items: readonly Item[]; fault?: string }> {
  try {
    return { items: comparator ? await sortWith(comparator, items) : items };
  } catch (error) {
    return { items, fault: Problem.from(error).message };
  }
}

/** The nodes that are showing, top to bottom. */
async function flatten(
  { levels, root, toggled }: {
    levels: readonly Level[];
    root?: string;
    toggled: ReadonlySet<string>;
  },
  context: ViewContext,
): Promise<TreeNode[]> {
  const nodes: TreeNode[] = [];
  async function visit(
    ancestors: readonly Item[],
    parent?: number,
  ): Promise<void> {
    const depth = ancestors.length;
    let found = await itemsUnder(ancestors, { ...context, levels });
    if (depth === 0 && root !== undefined) {
      found = found.filter(({ selector }) => selector === root);
    }
    const { items, fault } = await inOrder(found, levels[depth] as Level);
    // A lone root starts open, and everything else closed.
    const startsOpen = depth === 0 && items.length === 1;
    for (const [index, item] of items.entries()) {
      const path = [...ancestors, item];
      const key = JSON.stringify(path.map(({ selector }) => selector));
      const expanded = depth + 1 < levels.length
        ? toggled.has(key) !== startsOpen
        : undefined;
      const node = {
        item,
        depth,
        key,
        parent,
        expanded,
        fault,
        position: index + 1,
        siblings: items.length,
      };
      nodes.push(node);
      if (expanded) {
        await visit(path, nodes.length - 1).catch((error) =>
          node.fault = Problem.from(error).message
        );
      }
    }
  }
  await visit([]);
  return nodes;
}

/** The same, for a tree whose Items name their parents. */
async function nested(
  { levels, ...shape }: Nesting & { levels: readonly Level[] },
  { catalog, scope }: ViewContext,
): Promise<TreeNode[]> {
  const level = levels[0] as Level;
  const content = await catalog.content(scope, level.category);
  const { items, fault } = await inOrder(content.items, level);
  const nodes = nest(items, shape);
  return fault ? nodes.map((node) => ({ ...node, fault })) : nodes;
}

export const treeView = defineView({
  params: WindowQuery.extend({
    name: z.string(),
    /** A tree's name or number. */
    tree: z.string().optional(),
    /** The one Item to start from; without it, every Item of the first level. */
    root: z.string().optional(),
    /** The keys of the nodes that the person has opened or closed. */
    toggled: z.array(z.string()).max(2000).default([]),
  }),
  async compute(params, context): Promise<TreeModel> {
    const { catalog, scope: { viewer: { locale } } } = context;
    const pane = new TreeResources(
      catalog,
      catalog.trees.get(params.name),
      locale,
    );
    const { trees } = pane;
    const tree = trees.find(({ name }, index) =>
      [name, `${index}`].includes(params.tree ?? "0")
    )?.name;
    if (!tree) {
      throw new Problem(
        "notFound",
        `${params.name} has no tree ${params.tree}`,
      );
    }
    const levels = pane.levels(tree);
    const parentAttr = pane.parentAttr(tree);
    const shape = {
      levels,
      root: params.root,
      toggled: new Set(params.toggled),
    };
    const nodes = parentAttr
      ? await nested({ ...shape, parentAttr }, context)
      : await flatten(shape, context);
    const levelAt = (depth: number): Level =>
      levels[parentAttr ? 0 : depth] as Level;
    const { rows: shown, ...window } = windowOf(
      nodes,
      params,
      ({ key }) => key,
    );

    const faces = new Map<Item, Face | undefined>();
    for (
      const [{ category }, group] of Map.groupBy(
        shown,
        ({ depth }) => levelAt(depth),
      )
    ) {
      const items = group.map(({ item }) => item);
      const found = await facesOf(
        new CategoryResources(catalog, category, locale),
        items,
      );
      items.forEach((item, index) => faces.set(item, found[index]));
    }
    const rows = shown.map(({ item, depth, fault, ...place }): TreeRow => {
      const level = levelAt(depth);
      const face = faces.get(item) as Face;
      return {
        ...face,
        ...place,
        name: level.nameOf(item) ?? face.name,
        fault: fault ?? face.fault,
        category: level.category.name,
        level: depth + 1,
        blinks: level.blinkOf(item),
      };
    });
    return {
      ...window,
      ...pane.appearance,
      title: pane.link.label,
      tree,
      trees,
      rows,
    };
  },
});
