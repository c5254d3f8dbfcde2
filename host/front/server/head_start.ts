import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { homePageOf } from "../task_manager/home_page.ts";
import { DEFAULT_LOCALE } from "../views/language.ts";
import type { Site } from "./site.ts";

/** Longer than a sandbox lasts when nobody uses it. */
const PAUSE_MS = 60_000;

function pluginOfPage(
  catalog: Catalog,
  path: string,
): InstalledPlugin | undefined {
  const [, kind, name = ""] = path.split("/");
  if (kind === "task") return catalog.tasks.find(name)?.plugin;
  if (kind === "tree") return catalog.trees.find(name)?.plugin;
  if (kind) return catalog.categories.find(name)?.plugin;
  const home = homePageOf(catalog, DEFAULT_LOCALE);
  return home && catalog.plugins.find((plugin) => plugin.owns(home.target));
}

/**
 * Gives a function that starts the plugin of the page where someone is signing in, so that it loads
 * while PAM works. The plugin is asked for nothing. Anyone can cause this, so it happens at most once
 * a minute, and strangers can keep no more than one sandbox running.
 */
export function headStart(
  catalog: Catalog,
  site: Site,
): (page: string | undefined) => void {
  let notBefore = 0;
  return (page) => {
    const url = URL.parse(page ?? "");
    const plugin = url && pluginOfPage(catalog, site.localPath(url.pathname));
    if (!plugin || performance.now() < notBefore) return;
    notBefore = performance.now() + PAUSE_MS;
    plugin.sandbox.call("ping", {}).catch(() => {});
  };
}
