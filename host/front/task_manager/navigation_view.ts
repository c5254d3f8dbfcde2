import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import { pictureOf } from "../views/icons.ts";
import { cssFont } from "../views/look.ts";
import {
  fromPackage,
  orderOf,
  type PackageOf,
} from "../views/package_resources.ts";
import { defineView } from "../views/view.ts";
import { Nothing } from "../../shared/messages/values.ts";
import type { Link, NavigationModel } from "../../shared/messages/views.ts";
import { badgesOf } from "./badges.ts";
import { pagesOf } from "./destinations.ts";
import { Product } from "./product.ts";
import type { PersonalContext } from "./personal.ts";
import type { Viewer } from "../catalog/scope.ts";
import { HOST_PACKAGE } from "../../../resources/resource_sets.ts";

/** The heading that a plugin's pages come under, and its place among the headings. */
function sectionOf(
  catalog: Catalog,
  plugin: InstalledPlugin,
  locale: string,
): { title: string; order: number } {
  const title = fromPackage(
    { catalog, plugin, locale },
    (resources) => resources.getString("Plugin.section", undefined),
  );
  return {
    title: title ?? humanize(shortNameOf(plugin.name)),
    order: orderOf(catalog, plugin),
  };
}

type Entry = NavigationModel["sections"][number]["links"][number];

/** One entry for all of a plugin's pages: its first, or the name that `Plugin.label` gives them. */
function folded(links: Link[], of: PackageOf): Entry[] {
  const [first, ...others] = links;
  if (!first || others.length === 0) return links;
  const named = fromPackage(of, (resources): Entry | undefined => {
    const label = resources.getString("Plugin.label", undefined);
    if (label === undefined) return undefined;
    const icon = resources.has("Plugin.icon")
      ? pictureOf(
        of.catalog.resources.library,
        resources.getIcon("Plugin.icon"),
      )
      : first.icon;
    return { label, icon, path: first.path, pages: links };
  });
  return [named ?? { ...first, pages: others }];
}

/** The page of second factors is the host's own. It unfolds under the person's own Item, such as My account. */
function withFactors(
  entries: Entry[],
  { catalog, viewer }: { catalog: Catalog; viewer: Viewer },
): Entry[] {
  const label = catalog.resources.of(`${HOST_PACKAGE}.Shell`, viewer.locale)
    .getString("factors.title");
  const isOwn = ({ path }: Link): boolean =>
    path.startsWith("item/") &&
    path.endsWith(`/${encodeURIComponent(viewer.rights.name)}`);
  const link = { label, path: "security" };
  return entries.map((entry) =>
    [entry, ...entry.pages ?? []].some(isOwn)
      ? { ...entry, pages: [...entry.pages ?? [], link] }
      : entry
  );
}

export const navigationView = defineView({
  params: Nothing,
  async compute(
    _,
    { catalog, personal, scope }: PersonalContext,
  ): Promise<NavigationModel> {
    const { viewer } = scope;
    const { faults } = await personal.of(viewer);
    catalog.folders(scope);
    const product = new Product(catalog, viewer.locale);
    const { resources } = product;
    const placed = catalog.plugins
      .map((plugin) => ({
        ...sectionOf(catalog, plugin, viewer.locale),
        plugin,
        links: pagesOf(plugin, { catalog, viewer }),
      }))
      .filter(({ links }) => links.length > 0)
      .sort((a, b) => a.order - b.order);
    const color = (key: string): string | undefined =>
      resources.getColor(`TaskManager.TOC.${key}`, undefined);
    return {
      faults,
      tocTitle: product.richText("TaskManager.TOC.title") ?? "",
      toc: product.toc.map(({ type, title, key, path, icon }) =>
        type === "separator" ? type : {
          label: title,
          path,
          icon: icon ?? product.icon([
            `${key}.icon`,
            `TaskManager.TOC.icon.${type}`,
            "Item.icon",
          ]),
        }
      ),
      sections: [...Map.groupBy(placed, ({ title }) => title)]
        .map(([title, members]) => ({
          title,
          links: withFactors(
            members.flatMap(({ plugin, links }) =>
              members.length > 1
                ? folded(links, { catalog, plugin, locale: viewer.locale })
                : links
            ),
            { catalog, viewer },
          ),
        })),
      badges: badgesOf(
        placed.flatMap(({ links }) => links.map(({ path }) => path)),
        { catalog, scope },
      ),
      buttons: product.words("buttonItem"),
      look: {
        "--toc-background": color("background"),
        "--toc-title-color": color("titleColor"),
        "--toc-item-color": color("itemColor"),
        "--toc-title-font": cssFont(resources, "TaskManager.TOC.titleFont"),
        "--toc-item-font": cssFont(resources, "TaskManager.TOC.itemFont"),
      },
    };
  },
});

export const titleView = defineView({
  params: Nothing,
  async compute(
    _,
    { catalog, personal, scope }: PersonalContext,
  ): Promise<string> {
    await personal.of(scope.viewer);
    const product = new Product(catalog, scope.viewer.locale);
    const title = product.resources.format(
      "TaskManager.frameTitle",
      catalog.machine.serverName,
    );
    const className = product.get("titleRenderer")?.trim();
    if (!className) return title;
    try {
      return await product.extension(scope, {
        className,
        method: "renderTitle",
      });
    } catch (error) {
      return `${title} (${shortNameOf(className)}: ${
        Problem.from(error).message
      })`;
    }
  },
});
