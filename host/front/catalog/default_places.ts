// Where a manifest's Tasks are offered when the registry does not say.
import { categoryOfTask } from "../../../plugins/sdk/manifest.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import type { TaskFolders } from "../../shared/messages/broker_calls.ts";
import type { Directory, Named } from "./directory.ts";
import type { InstalledPlugin } from "./installed_plugin.ts";

interface Installed {
  readonly plugins: readonly InstalledPlugin[];
  readonly categories: Directory<Named>;
}

/** A folder of the registry is either a Category's shelf or a Task Group. */
export function isShelf(folder: string, categories: Directory<Named>): boolean {
  return folder.includes(".category.") || !!categories.find(folder);
}

/** The Task Group of `org.example.tape-log` is `TapeLog`. */
function groupOf({ name }: InstalledPlugin): string {
  return shortNameOf(name).replace(
    /(?:^|[_-]+)(.)/g,
    (_, first) => first.toUpperCase(),
  );
}

/**
 * Puts each Task of a manifest on its Category's shelf, unless the registry has it on some shelf,
 * and in its plugin's Task Group, unless the registry has it in some group.
 */
export function withDefaultPlaces(
  registry: TaskFolders,
  { plugins, categories }: Installed,
): TaskFolders {
  const folders = new Map(Object.entries(registry));
  function place(task: string, folder: string): void {
    const isPlaced = [...folders].some(([other, tasks]) =>
      tasks.includes(task) &&
      isShelf(other, categories) === isShelf(folder, categories)
    );
    if (!isPlaced) folders.set(folder, [...folders.get(folder) ?? [], task]);
  }
  for (const plugin of plugins) {
    const { manifest } = plugin;
    const group = groupOf(plugin);
    for (const [name, declared] of Object.entries(manifest.tasks ?? {})) {
      const task = `${plugin.name}.task.${name}`;
      const category = categoryOfTask(declared, manifest.categories);
      const shelf = category && categories.find(category, plugin);
      if (shelf) place(task, shelf.name);
      place(task, isShelf(group, categories) ? `${group}Tasks` : group);
    }
  }
  return Object.fromEntries(folders);
}
