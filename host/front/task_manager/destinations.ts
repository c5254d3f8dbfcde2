// The places that a person can go to, apart from Tasks.
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Named } from "../catalog/directory.ts";
import type { Viewer } from "../catalog/scope.ts";
import { maySee, seesOthers } from "../catalog/sight.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { Painter } from "../views/painter.ts";
import { itemPath, tablePath, tasksetPath, treePath } from "../views/paths.ts";
import { TreeResources } from "../views/tree_resources.ts";
import type { Link } from "../../shared/messages/views.ts";
import { categoriesOf } from "../catalog/live_category.ts";

/** The plain link leads to a page that says what is wrong with the resources. */
function orPlain(
  make: () => Link[],
  plain: { name: string; path: string },
): Link[] {
  try {
    return make();
  } catch {
    return [{ label: shortNameOf(plain.name), path: plain.path }];
  }
}

/** A plugin's tables and trees that this person may see. */
export function pagesOf(
  plugin: InstalledPlugin,
  { catalog, viewer }: {
    catalog: Catalog;
    viewer: Pick<Viewer, "rights" | "locale">;
  },
): Link[] {
  const { rights, locale } = viewer;
  const tables = categoriesOf(plugin).filter((category) =>
    maySee(rights, category)
  ).flatMap((category) =>
    orPlain(() => {
      const view = new CategoryResources(catalog, category, locale);
      // Under --root the Items are not about this machine's people.
      const ownLabel = catalog.machine.root ? undefined : view.get("ownLabel");
      const icon = view.icon([...view.keys("ownIcon", "icon"), "Item.icon"]);
      const own = ownLabel
        ? [{
          label: ownLabel,
          icon,
          path: itemPath(category.name, rights.name),
        }]
        : [];
      const listed = view.resources.getBoolean(view.keys("listed"), true) &&
        (!ownLabel || seesOthers(rights, category));
      return listed ? [view.link, ...own] : own;
    }, { name: category.name, path: tablePath(category.name) })
  );
  const trees = catalog.trees.all.filter((tree) => tree.plugin === plugin)
    .flatMap((tree) =>
      orPlain(() => {
        const pane = new TreeResources(catalog, tree, locale);
        const [root] = pane.levels(pane.trees[0]?.name ?? "");
        return pane.isListed && root && maySee(rights, root.category)
          ? [pane.link]
          : [];
      }, { name: tree.name, path: treePath(tree.name) })
    );
  return [...tables, ...trees];
}

/** Parses the resources and icons of the navigation, so that the first visitor does not wait for that. */
export function prepareNavigation(catalog: Catalog, locale: string): void {
  const rights = { name: "", isAdministrator: true, grants: [] };
  for (const plugin of catalog.plugins) {
    pagesOf(plugin, { catalog, viewer: { rights, locale } });
  }
}

export function tasksetLink(
  catalog: Catalog,
  taskset: Named,
  locale: string,
): Link {
  const path = tasksetPath(taskset.name);
  return orPlain(() => {
    const painter = new Painter(catalog, taskset, locale);
    const { resources } = painter;
    return [{
      path,
      label: resources.getString(
        "Metatask.name",
        humanize(shortNameOf(taskset.name)),
      ),
      description: resources.getString("Metatask.description", undefined),
      icon: painter.icon(["Metatask.icon"]),
    }];
  }, { name: taskset.name, path })[0] as Link;
}
