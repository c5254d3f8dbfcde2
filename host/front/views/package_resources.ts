// What a plugin's PackageP.properties says about its place in the Task Manager.
import type { ResourceStack } from "../../../resources/mod.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { DEFAULT_LOCALE } from "./language.ts";

const DEFAULT_ORDER = 5000;

export interface PackageOf {
  readonly catalog: Catalog;
  readonly plugin: InstalledPlugin;
  readonly locale?: string;
}

/** Undefined if the resources are broken: the plugin's own pages say what is wrong. */
export function fromPackage<Value>(
  { catalog, plugin, locale = DEFAULT_LOCALE }: PackageOf,
  read: (resources: ResourceStack) => Value,
): Value | undefined {
  try {
    return read(catalog.resources.of(plugin.name, locale));
  } catch {
    return undefined;
  }
}

export function orderOf(catalog: Catalog, plugin: InstalledPlugin): number {
  return fromPackage(
    { catalog, plugin },
    (resources) => resources.getInt("Plugin.order", undefined),
  ) ?? DEFAULT_ORDER;
}

export function pluginsInOrder(catalog: Catalog): InstalledPlugin[] {
  return catalog.plugins.toSorted((a, b) =>
    orderOf(catalog, a) - orderOf(catalog, b)
  );
}
