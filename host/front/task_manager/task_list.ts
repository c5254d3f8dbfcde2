import { Problem } from "../../../plugins/sdk/problem.ts";
import { isShelf } from "../catalog/default_places.ts";
import type { Named } from "../catalog/directory.ts";
import { humanize } from "../../shared/basics/names.ts";
import { TaskResources } from "../views/task_resources.ts";
import { orderOf } from "../views/package_resources.ts";
import { Painter } from "../views/painter.ts";
import { tasksetPath } from "../views/paths.ts";
import type { ViewContext } from "../views/view.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  PageModel,
  TaskGroup,
  TaskLink,
} from "../../shared/messages/views.ts";
import { tasksetLink } from "./destinations.ts";
import type { Product, TocEntry } from "./product.ts";

/** In a list of Task Groups or Tasksets: all that the list does not name. */
const THE_REST = "*";

function expand(names: readonly string[], all: readonly string[]): string[] {
  return names.flatMap((name) =>
    name === THE_REST ? all.filter((n) => !names.includes(n)) : [name]
  );
}

function groupOf(
  name: string,
  { product, page }: { product: Product; page: string },
  context: ViewContext,
): TaskGroup {
  const { catalog, scope } = context;
  const { rights, locale } = scope.viewer;
  const entries = own(catalog.folders(scope), name) ?? [];
  const tasks: TaskLink[] = [];
  const faults: string[] = [];
  const members = new Set<Named["plugin"]>();
  for (const entry of entries) {
    try {
      const task = catalog.tasks.get(entry);
      tasks.push(new TaskResources(catalog, task, locale).link(rights));
      members.add(task.plugin);
    } catch (error) {
      faults.push(`${name}/${entry}: ${Problem.from(error).message}`);
    }
  }
  // A plugin can give its group a title where the product does not, and a newcomer cannot take that over.
  const owners = catalog.plugins.filter((plugin) => members.has(plugin));
  const painters = [
    product,
    ...owners.map((plugin) =>
      new Painter(catalog, { name: plugin.name, plugin }, locale)
    ),
  ];
  const first = <Value>(
    read: (painter: Painter) => Value | undefined,
  ): Value | undefined => {
    try {
      return painters.values().map(read).find(Boolean);
    } catch (error) {
      return void faults.push(Problem.from(error).message);
    }
  };
  return {
    tasks,
    faults,
    title:
      first(({ resources }) =>
        resources.getString(`TaskManager.${name}.title`, undefined)
      ) ?? humanize(name),
    intro:
      first((painter) => painter.richText(`TaskManager.${name}.introText`)) ??
        product.richText(`TaskManager.${page}.introText`),
  };
}

/** A `tasklist` page: its Tasksets, then its Task Groups. */
export function taskListPage(
  product: Product,
  { title, target }: TocEntry,
  context: ViewContext,
): PageModel {
  const { catalog, scope } = context;
  const { locale } = scope.viewer;
  const folders = catalog.folders(scope);
  const placeOf = (group: string): number => {
    const plugin = catalog.tasks.find(folders[group]?.[0] ?? "")?.plugin;
    return plugin ? orderOf(catalog, plugin) : Number.MAX_SAFE_INTEGER;
  };
  const groups = Object.keys(folders).filter((name) =>
    !isShelf(name, catalog.categories)
  ).sort((
    a,
    b,
  ) => placeOf(a) - placeOf(b));
  const tasksets = catalog.tasksets.all.map(({ name }) => name);
  return {
    type: "tasks",
    title,
    tasksetsText: product.richText(`TaskManager.${target}.metatasksText`),
    tasksets: expand(product.words(`${target}.metataskItem`), tasksets).map(
      (name) => {
        const taskset = catalog.tasksets.find(name);
        return taskset
          ? tasksetLink(catalog, taskset, locale)
          : { label: name, path: tasksetPath(name) };
      },
    ),
    groups: expand(product.words(`${target}.taskGroup`), groups)
      .map((name) => groupOf(name, { product, page: target }, context)),
  };
}
