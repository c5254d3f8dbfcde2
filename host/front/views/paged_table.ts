import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  MAX_PAGE,
  type Page,
  PageQuery,
  type Pages,
  type PageWanted,
} from "../catalog/pages.ts";
import type { Scope } from "../catalog/scope.ts";
import { elapsed } from "../catalog/signal.ts";
import { humanize } from "../../shared/basics/names.ts";
import type { FilterModel, PagedModel } from "../../shared/messages/paged.ts";
import type { CategoryResources } from "./category_resources.ts";
import { tablePath } from "./paths.ts";

const MIN_PAUSE_MS = 250;
/** A search that is slow is repeated so much less often. */
const PAUSE_PER_MS_TAKEN = 10;

/** One page of a paged table. Without this, a table gives the newest page and its filters' choices. */
export const PageParams = PageQuery.extend({
  limit: z.int().min(1).max(MAX_PAGE),
  follow: z.boolean().default(false),
});

interface PagedQuery extends PageWanted {
  readonly page?: z.infer<typeof PageParams>;
}

/** What each watch was last shown. Its parameters are one object for as long as it lasts. */
const shown = new WeakMap<PagedQuery, Page>();

/** Reads only what is newer than the last page, unless that is more than a page. */
async function newest(
  pages: Pages,
  { wanted, last }: { wanted: PageWanted; last?: Page },
): Promise<Page> {
  const after = last?.items[0]?.selector;
  const added = after && await pages.read({ ...wanted, after });
  if (!last || !added || added.newer) return pages.read(wanted);
  const all = [...added.items, ...last.items];
  const items = all.slice(0, wanted.limit);
  const more = last.older || all.length > items.length;
  return { items, older: more ? items.at(-1)?.selector : undefined };
}

async function pageOf(
  pages: Pages,
  { query, scope }: { query: PagedQuery; scope: Scope },
): Promise<Page> {
  const wanted = { ...query, ...query.page };
  if (wanted.before || wanted.after) {
    const page = await pages.read(wanted);
    // Coming forward to the end, a full page is better than the few that are left.
    return page.newer ? page : pages.read({ ...wanted, after: undefined });
  }
  const started = performance.now();
  const { news, paging: { everySeconds, recheckSeconds } } = pages;
  const { count } = news;
  let hasFailed = true;
  try {
    const page = await newest(pages, { wanted, last: shown.get(query) });
    shown.set(query, page);
    hasFailed = false;
    return page;
  } finally {
    if (query.page?.follow && scope.isLive) {
      const pauseMs = Math.max(
        MIN_PAUSE_MS,
        everySeconds * 1000,
        (performance.now() - started) * PAUSE_PER_MS_TAKEN,
      );
      // After a failure, there may be no news to say that it has passed.
      scope.dependOn(
        recheckSeconds === undefined || hasFailed
          ? elapsed(pauseMs)
          : news.due(count, { pauseMs, recheckMs: recheckSeconds * 1000 }),
      );
    }
  }
}

function filterModels(
  pages: Pages,
  view: CategoryResources,
): Promise<FilterModel[]> {
  return Promise.all(
    Object.entries(pages.paging.filters).map(async ([name, { type }]) => {
      const word = (key: string): string | undefined =>
        view.get(`ItemTable.filter.${name}.${key}`);
      return {
        name,
        type,
        label: word("label") ?? humanize(name),
        any: word("any") ?? "",
        choices: (await pages.choices(name)).map((value) =>
          typeof value === "string"
            ? { value, label: word(`choice.${value}`) ?? value }
            : value
        ),
      };
    }),
  );
}

/** The Items of a paged table, and what its model says beside them. */
export async function pagedRows(
  pages: Pages,
  { view, query, scope }: {
    view: CategoryResources;
    query: PagedQuery;
    scope: Scope;
  },
): Promise<Pick<PagedModel, "paged" | "fault"> & Pick<Page, "items">> {
  const preset = new URLSearchParams(pages.filtersOf({ parent: query.parent }));
  const path = tablePath(view.category.name, preset);
  const [page, filters] = await Promise.all([
    pageOf(pages, { query, scope }).catch(Problem.from),
    query.page || query.parent ? [] : filterModels(pages, view),
  ]);
  if (!(page instanceof Problem)) {
    const { items, ...cursors } = page;
    return { items, paged: { filters, path, ...cursors } };
  }
  // A filter that is mistyped costs the rows, and leaves the means to correct it.
  if (page.code !== "invalid" || !query.page) throw page;
  const { message, details: { field } } = page;
  return { items: [], fault: message, paged: { filters, path, field } };
}
