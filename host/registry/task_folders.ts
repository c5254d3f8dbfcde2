// Task Groups and shelves: folders of empty files named `<4 digits>.<qualified Task name>`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Watchers } from "../broker/watchers.ts";
import type { TaskFolders } from "../wire/broker_calls.ts";
import { MANIFEST_FILE, type PluginCopy } from "./discover.ts";
import { entriesOf } from "./read_folder.ts";

const ENTRY = /^(?<folder>[^/]+)\/\d{4}\.(?<task>[^/]+)$/;
const OWN_REGISTRY = "registry/";

function foldersIn(registry: string): string[] {
  return entriesOf(registry).filter(({ isDirectory }) => isDirectory).map((
    { name },
  ) => name)
    .filter((name) => !existsSync(join(registry, name, MANIFEST_FILE)));
}

/** Merges the registries' folders with those that plugins bring in a `registry/` of their own. */
export function readTaskFolders(
  registries: readonly string[],
  plugins: readonly Pick<PluginCopy, "files">[],
): TaskFolders {
  const installed = registries.flatMap((registry) =>
    foldersIn(registry).flatMap((folder) =>
      entriesOf(join(registry, folder)).map(({ name }) => `${folder}/${name}`)
    )
  );
  const brought = plugins.flatMap(({ files }) => [...files.keys()])
    .filter((path) => path.startsWith(OWN_REGISTRY)).map((path) =>
      path.slice(OWN_REGISTRY.length)
    );
  const folders = new Map<string, Set<string>>();
  for (const entry of [...installed, ...brought].sort()) {
    const { folder, task } = ENTRY.exec(entry)?.groups ?? {};
    if (folder && task) folders.getOrInsert(folder, new Set()).add(task);
  }
  return Object.fromEntries(
    [...folders].map(([folder, tasks]) => [folder, [...tasks]]),
  );
}

export function watchTaskFolders(
  registries: readonly string[],
  { watchers, onChange }: { watchers: Watchers; onChange: () => void },
): Disposable {
  let held = new DisposableStack();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const changed = (): void => {
    // Copying a folder makes a burst of events.
    timer ??= setTimeout(() => {
      timer = undefined;
      arm();
      onChange();
    }, 50);
  };
  const arm = (): void => {
    const next = new DisposableStack();
    for (const registry of registries) {
      for (const folder of ["", ...foldersIn(registry)]) {
        next.use(watchers.watch(join(registry, folder), changed));
      }
    }
    held.dispose();
    held = next;
  };
  arm();
  return {
    [Symbol.dispose]: () => {
      clearTimeout(timer);
      held.dispose();
    },
  };
}
