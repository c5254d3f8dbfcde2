// The programs that a page needs and the machine lacks, and the Task that would install them.
import * as z from "zod";
import { shortNameOf } from "../../shared/basics/names.ts";
import type { NeedsModel, TaskLink } from "../../shared/messages/views.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Named } from "../catalog/directory.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { requireSight } from "../catalog/sight.ts";
import { elapsed } from "../catalog/signal.ts";
import { fromPackage, pluginsInOrder } from "./package_resources.ts";
import { TaskResources } from "./task_resources.ts";
import { defineView, type ViewContext } from "./view.ts";

const INSTALLER_KEY = "Plugin.installTask";
/** While a program is missing, an open page looks again this often. */
const LOOK_AGAIN_MS = 2000;

const lastMissing = new WeakMap<InstalledPlugin, readonly string[]>();

/** Asks the broker. If a program has come since the last time, the plugin's Categories load again. */
async function missingFrom(
  plugin: InstalledPlugin,
  catalog: Catalog,
): Promise<readonly string[]> {
  const missing = await catalog.broker.call("missingPrograms", {
    plugin: plugin.name,
  });
  const hasCome = lastMissing.get(plugin)?.some((path) =>
    !missing.includes(path)
  );
  lastMissing.set(plugin, missing);
  for (const category of hasCome ? catalog.categories.all : []) {
    // A Category that still cannot be read says so on its own pages.
    if (category.plugin === plugin) category.reload().catch(() => {});
  }
  return missing;
}

/** Under `--root`, a query or command runs only what its `underRoot` says. */
function runsUnderRoot(
  program: string,
  { manifest }: InstalledPlugin,
): boolean {
  const { queries, commands } = manifest.permissions;
  return [...Object.values(queries), ...Object.values(commands)].some(
    ({ underRoot, program: usual }) =>
      underRoot &&
      program === ("program" in underRoot ? underRoot.program : usual),
  );
}

async function missingFor(
  { name, plugin }: Named,
  catalog: Catalog,
): Promise<NeedsModel["missing"]> {
  const needed = Object.entries(plugin.manifest.programs ?? {})
    .filter(([, need]) => need.for?.includes(shortNameOf(name)) ?? true)
    .filter(([program]) =>
      !catalog.machine.root || runsUnderRoot(program, plugin)
    );
  if (needed.length === 0) return [];
  const missing = await missingFrom(plugin, catalog);
  return needed.filter(([program]) => missing.includes(program))
    .map(([program, need]) => ({ program, package: need.package }));
}

/** The Task that a plugin offers as an installer, with the packages filled in. */
function offerOf(
  plugin: InstalledPlugin,
  packages: string,
  { catalog, scope: { viewer } }: ViewContext,
): TaskLink | undefined {
  return fromPackage({ catalog, plugin }, (resources) => {
    const entry = catalog.tasks.find(
      resources.getString(INSTALLER_KEY, "").trim(),
      plugin,
    );
    if (entry?.plugin !== plugin) return undefined;
    const field = resources.getString(`${INSTALLER_KEY}.field`).trim();
    const link = new TaskResources(catalog, entry, viewer.locale).link(
      viewer.rights,
    );
    return {
      ...link,
      path: `${link.path}?${new URLSearchParams({ [field]: packages })}`,
    };
  });
}

/** The first offer, by `Plugin.order`, that this person may take and that lacks no program itself. */
async function installerOf(
  missing: NeedsModel["missing"],
  context: ViewContext,
): Promise<TaskLink | undefined> {
  const { catalog } = context;
  // The programs are this machine's, and under --root nothing is installed on it.
  if (catalog.machine.root) return undefined;
  const packages = [...new Set(missing.map((need) => need.package))].join(" ");
  for (const plugin of pluginsInOrder(catalog)) {
    const offer = offerOf(plugin, packages, context);
    if (!offer || offer.barred) continue;
    const lacking = await missingFor({ name: offer.name, plugin }, catalog);
    if (lacking.length === 0) return offer;
  }
  return undefined;
}

/** It starts no sandbox, so it also answers for a page that cannot be drawn without the program. */
export const needsView = defineView({
  params: z.object({
    kind: z.enum(["category", "task", "tree"]),
    name: z.string(),
  }),
  async compute({ kind, name }, context): Promise<NeedsModel> {
    const { catalog, scope } = context;
    const { categories, tasks, trees } = catalog;
    if (kind === "category") {
      requireSight(scope.viewer.rights, categories.get(name));
    }
    const page = { category: categories, task: tasks, tree: trees }[kind].get(
      name,
    );
    const missing = await missingFor(page, catalog);
    if (missing.length === 0) return { missing };
    if (scope.isLive) scope.dependOn(elapsed(LOOK_AGAIN_MS));
    return { missing, install: await installerOf(missing, context) };
  },
});
