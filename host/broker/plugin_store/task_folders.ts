// Task Groups and shelves: folders of empty files named `<4 digits>.<qualified Task name>`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { TaskFolders } from "../../shared/messages/broker_calls.ts";
import { MANIFEST_FILE, type PluginCopy } from "./discover.ts";
import { entriesOf } from "../files/read_folder.ts";

const ENTRY = /^(?<folder>[^/]+)\/\d{4}\.(?<task>[^/]+)$/;
const OWN_REGISTRY = "registry/";

interface RegistryEntry {
  /** `<folder>/<file name>`. */
  readonly entry: string;
  readonly folder: string;
  readonly task: string;
  readonly file: string;
}

function installedIn(registry: string): string[] {
  return entriesOf(registry)
    .filter(({ name, isDirectory }) =>
      isDirectory && !existsSync(join(registry, name, MANIFEST_FILE))
    )
    .flatMap(({ name: folder }) =>
      entriesOf(join(registry, folder)).map(({ name }) => `${folder}/${name}`)
    );
}

/** The registries' entries and those that plugins bring in a `registry/` of their own, in key order. */
export function registryEntries(
  registries: readonly string[],
  plugins: readonly PluginCopy[],
): RegistryEntry[] {
  const installed = registries.flatMap((base) =>
    installedIn(base).map((entry) => ({ base, entry }))
  );
  const brought = plugins.flatMap(({ source, files }) =>
    [...files.keys()].filter((path) => path.startsWith(OWN_REGISTRY))
      .map((path) => ({
        base: join(source, OWN_REGISTRY),
        entry: path.slice(OWN_REGISTRY.length),
      }))
  );
  return [...installed, ...brought].sort((a, b) => a.entry < b.entry ? -1 : 1)
    .flatMap(({ base, entry }) => {
      const { folder, task } = ENTRY.exec(entry)?.groups ?? {};
      return folder && task
        ? [{ entry, folder, task, file: join(base, entry) }]
        : [];
    });
}

export function taskFolders(entries: readonly RegistryEntry[]): TaskFolders {
  const byFolder = Map.groupBy(entries, ({ folder }) => folder);
  return Object.fromEntries(
    [...byFolder].map((
      [folder, own],
    ) => [folder, [...new Set(own.map(({ task }) => task))]]),
  );
}
