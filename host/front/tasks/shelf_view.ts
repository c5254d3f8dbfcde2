import * as z from "zod";
import type { Item } from "../../../plugins/sdk/item.ts";
import { type LiveCategory, mayRead } from "../catalog/live_category.ts";
import { TableQuery, tableRows } from "../views/table_rows.ts";
import { defineView, type ViewContext } from "../views/view.ts";
import { MAX_OPERANDS } from "../../shared/basics/limits.ts";
import { own } from "../../shared/basics/own.ts";
import type { ShelfModel, TaskLink } from "../../shared/messages/views.ts";
import { TaskResources } from "../views/task_resources.ts";

export interface Selection {
  readonly category: LiveCategory;
  readonly items: readonly Item[];
}

function fits(
  { operands, plugin }: TaskResources,
  { category, items }: Selection,
): boolean {
  if (!operands) return true;
  const { min, max } = operands;
  return operands.category === category && mayRead(plugin, category) &&
    items.length >= min && items.length <= max;
}

/** Those of the named Tasks that can act on the Items as they are now, or that need no Items. */
export async function applicable(
  names: readonly string[],
  selection: Selection,
  { catalog, scope }: ViewContext,
): Promise<TaskLink[]> {
  const { rights, locale } = scope.viewer;
  const { items } = selection;
  const selectors = items.map(({ selector }) => selector);
  const offered = new Map<TaskResources, TaskLink>();
  for (
    const entry of new Set(
      names.flatMap((name) => catalog.tasks.find(name) ?? []),
    )
  ) {
    try {
      const task = new TaskResources(catalog, entry, locale);
      if (fits(task, selection)) {
        offered.set(task, task.link(rights, selectors));
      }
    } catch {
      // A Task whose resources are broken says why in its Task Group, and spoils no shelf.
    }
  }
  const tested = [...offered.keys()].filter(({ operands }) =>
    operands && items.length > 0
  );
  for (
    const [{ sandbox }, tasks] of Map.groupBy(tested, ({ plugin }) => plugin)
  ) {
    scope.dependOn(sandbox.recovered);
    const verdicts = await sandbox.call("taskApplies", {
      tasks: tasks.map((t) => t.shortName),
      items,
      offeredTo: rights.name,
    })
      .catch(() => []);
    tasks.forEach((task, index) => verdicts[index] || offered.delete(task));
  }
  return [...offered.values()];
}

/** The Tasks in the registry's folder for the Category. */
function shelved(
  category: LiveCategory,
  { catalog, scope }: ViewContext,
): string[] {
  const folders = catalog.folders(scope);
  return [category.name, category.shortName]
    .filter((name) => catalog.categories.find(name) === category)
    .flatMap((name) => own(folders, name) ?? []);
}

export function shelfOf(
  selection: Selection,
  context: ViewContext,
): Promise<TaskLink[]> {
  return applicable(shelved(selection.category, context), selection, context);
}

export const shelfView = defineView({
  params: z.object({
    category: z.string(),
    selectors: z.array(z.string()).max(MAX_OPERANDS).default([]),
    /** The table that they were selected in. Those that it no longer shows count as gone. */
    within: TableQuery.optional(),
  }),
  async compute(
    { category: name, selectors, within },
    context,
  ): Promise<ShelfModel> {
    const { catalog, scope } = context;
    const category = catalog.categories.get(name);
    const rows = within &&
      await tableRows(catalog, scope, { ...within, sort: "" });
    const wanted = new Set(selectors);
    const shown = rows && new Set(
      rows.items.map(({ selector }) => selector).filter((selector) =>
        wanted.has(selector)
      ),
    );
    const found = await Array.fromAsync(
      selectors,
      (selector) =>
        shown?.has(selector) === false
          ? undefined
          : catalog.findItem(scope, { category, selector }),
    );
    const items = found.filter((item) => item !== undefined);
    return {
      gone: selectors.filter((_, index) => !found[index]),
      selectors: items.map((item) => item.selector),
      tasks: await shelfOf({ category, items }, context),
      selectable: shelved(category, context).some((name) =>
        catalog.tasks.find(name)
      ),
    };
  },
});
