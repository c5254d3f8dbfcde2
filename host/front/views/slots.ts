import type { Catalog } from "../catalog/catalog.ts";
import { fromPackage, pluginsInOrder } from "./package_resources.ts";
import { wordsOf } from "./words.ts";

/** Each is a watch of its own, and a connection has only so many. */
const MAX_PER_PLUGIN = 8;

/** The classes that plugins offer for a slot. A plugin can offer only its own. */
export function fillersOf(catalog: Catalog, slot: string): string[] {
  return pluginsInOrder(catalog).flatMap((plugin) => {
    const named = fromPackage(
      { catalog, plugin },
      (resources) => wordsOf(resources, `Plugin.slot.${slot}`),
    ) ?? [];
    return [...new Set(named)]
      .filter((name) => plugin.owns(name)).slice(0, MAX_PER_PLUGIN);
  });
}
