import MiniSearch from "minisearch";
import * as z from "zod";
import type { LiveCategory } from "../catalog/live_category.ts";
import { maySee } from "../catalog/sight.ts";
import { TaskResources } from "../views/task_resources.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { facesOf } from "../views/faces.ts";
import { fold } from "../views/table_filter.ts";
import { EVERY_ITEM, tableRows } from "../views/table_rows.ts";
import { defineView, type ViewContext } from "../views/view.ts";
import type { Link, SearchModel } from "../../shared/messages/views.ts";
import { pagesOf, tasksetLink } from "./destinations.ts";

const MAX_HITS = 30;
const MAX_ITEMS_PER_CATEGORY = 5;

const Query = z.object({ query: z.string().max(200) });

type Entry = SearchModel["hits"][number] & { keywords?: string };

function entriesOf({ catalog, scope: { viewer } }: ViewContext): Entry[] {
  const { rights, locale } = viewer;
  const orNothing = (make: () => Entry): Entry[] => {
    try {
      return [make()];
    } catch {
      // Broken resources are reported where the thing is listed.
      return [];
    }
  };
  return [
    ...catalog.tasks.all.flatMap((entry) =>
      orNothing(() => {
        const task = new TaskResources(catalog, entry, locale);
        return { ...task.link(rights), keywords: task.get("keywords") };
      })
    ),
    ...catalog.tasksets.all.flatMap((entry) =>
      orNothing(() => ({
        ...tasksetLink(catalog, entry, locale),
        keywords: catalog.resources.of(entry.name, locale).getString(
          "Metatask.keywords",
          undefined,
        ),
      }))
    ),
    ...catalog.plugins.flatMap((plugin) =>
      pagesOf(plugin, { catalog, viewer })
    ),
  ];
}

/** Tasks, Tasksets and pages by keyword. It starts no sandbox. */
export const searchView = defineView({
  params: Query,
  compute({ query }, context): SearchModel {
    const entries = entriesOf(context);
    if (!query.trim()) {
      return {
        query,
        hits: entries.filter(({ barred }) => !barred).slice(0, MAX_HITS),
      };
    }
    const index = new MiniSearch({
      fields: ["label", "description", "keywords"],
      processTerm: fold,
    });
    index.addAll(entries.map((entry, id) => ({ ...entry, id })));
    const fuzzy = (term: string): number => term.length > 4 ? 1 : 0;
    const found = index.search(query, {
      prefix: true,
      fuzzy,
      combineWith: "AND",
      boost: { label: 3 },
    });
    return {
      query,
      hits: found.slice(0, MAX_HITS).flatMap(({ id }) => entries[id] ?? []),
    };
  },
});

async function itemHits(
  category: LiveCategory,
  query: string,
  { catalog, scope }: ViewContext,
): Promise<Link[]> {
  const view = new CategoryResources(catalog, category, scope.viewer.locale);
  if (!view.resources.getBoolean(view.keys("searchable"), true)) return [];
  const { items } = await tableRows(catalog, scope, {
    category: category.name,
    filter: query,
    subset: EVERY_ITEM,
  });
  const wanted = fold(query.trim());
  const named = items.values().filter(({ selector }) =>
    selector.toLowerCase().startsWith(wanted)
  );
  const best = [
    ...new Set([
      ...named.take(MAX_ITEMS_PER_CATEGORY),
      ...items.slice(0, MAX_ITEMS_PER_CATEGORY),
    ]),
  ];
  const faces = await facesOf(view, best.slice(0, MAX_ITEMS_PER_CATEGORY));
  return faces.map(({ name, path, icon }) => ({
    label: name,
    path,
    icon,
    description: view.singular,
  }));
}

/** Items by what their tables show. A Category that cannot be read is passed over. */
export const itemSearchView = defineView({
  params: Query,
  async compute({ query }, context): Promise<SearchModel> {
    const { catalog, scope: { viewer } } = context;
    const visible = query.trim()
      ? catalog.categories.all.filter((c) => maySee(viewer.rights, c))
      : [];
    const hits = await Promise.all(
      visible.map((c) => itemHits(c, query, context).catch(() => [])),
    );
    const isExact = ({ label }: Link): number =>
      Number(fold(label) === fold(query.trim()));
    return {
      query,
      hits: hits.flat().sort((a, b) => isExact(b) - isExact(a)).slice(
        0,
        MAX_HITS,
      ),
    };
  },
});
