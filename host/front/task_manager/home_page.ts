import type { Catalog } from "../catalog/catalog.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import { pictureOf } from "../views/icons.ts";
import { fromPackage, pluginsInOrder } from "../views/package_resources.ts";
import type { Picture } from "../../shared/messages/drawn.ts";

const KEY = "Plugin.homePage";

interface HomePage {
  readonly target: string;
  readonly title: string;
  readonly icon: Picture;
}

/** The page of the first plugin, by `Plugin.order`, that offers a class of its own. */
export function homePageOf(
  catalog: Catalog,
  locale: string,
): HomePage | undefined {
  return pluginsInOrder(catalog).values().map((plugin) =>
    fromPackage({ catalog, plugin, locale }, (resources) => {
      const target = resources.getString(KEY, "").trim();
      if (!plugin.owns(target)) return undefined;
      return {
        target,
        title: resources.getString(
          `${KEY}.title`,
          humanize(shortNameOf(target)),
        ),
        icon: pictureOf(
          catalog.resources.library,
          resources.getIcon([`${KEY}.icon`, "TaskManager.TOC.icon.class"]),
        ),
      };
    })
  ).find(Boolean);
}
