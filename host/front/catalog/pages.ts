// Reading a paged Category. The front holds no copy of one: each page is read for one person.
import * as z from "zod";
import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import type { PageRequest, Paging } from "../../shared/messages/paged.ts";
import type { ItemName } from "../../shared/messages/values.ts";
import type { Catalog } from "./catalog.ts";
import { type LiveCategory, pagingOf } from "./live_category.ts";
import { newsOf, type PageNews } from "./page_news.ts";
import type { Scope } from "./scope.ts";
import { requireSight, seenItem } from "./sight.ts";

export const MAX_PAGE = 500;
const DEFAULT_PAGE = 100;
const TIME = z.union([
  z.iso.date(),
  z.iso.datetime({ local: true, offset: true }),
]);

const Cursor = z.string().min(1).max(2000);

export const PageQuery = z.object({
  filters: z.record(z.string(), z.coerce.string().max(500)).optional()
    .describe("For a paged Category: values of its filters, by name."),
  before: Cursor.optional().describe(
    "For a paged Category: the Items just older than this selector.",
  ),
  after: Cursor.optional().describe(
    "For a paged Category: the Items just newer than this selector.",
  ),
});

export interface PageWanted extends z.infer<typeof PageQuery> {
  readonly parent?: ItemName;
  readonly filter?: string;
  readonly limit?: number;
}

export interface Page {
  /** Newest first. */
  readonly items: readonly Item[];
  /** What to pass as `before` for the next page back, if there is one. */
  readonly older?: string;
  /** What to pass as `after` for the next page forward, if there is one. */
  readonly newer?: string;
}

function refuse(field: string, sentence: string): never {
  throw new Problem("invalid", sentence, { field });
}

/** A time without a zone is in UTC. */
function isoTime(name: string, text: string): string {
  if (!TIME.safeParse(text).success) {
    refuse(name, `${name} must be a time such as 2026-01-31T09:30`);
  }
  return new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text).toISOString();
}

/** One person's way into one paged Category. */
export class Pages {
  readonly paging: Paging;
  readonly #catalog: Catalog;
  readonly #scope: Scope;
  readonly #category: LiveCategory;

  private constructor(
    { catalog, scope }: { catalog: Catalog; scope: Scope },
    { category, paging }: { category: LiveCategory; paging: Paging },
  ) {
    this.paging = paging;
    this.#catalog = catalog;
    this.#scope = scope;
    this.#category = category;
  }

  /** Undefined unless the Category is paged. */
  static async of(
    name: string,
    context: { catalog: Catalog; scope: Scope },
  ): Promise<Pages | undefined> {
    const category = context.catalog.categories.get(name);
    requireSight(context.scope.viewer.rights, category);
    const paging = await pagingOf(category);
    return paging && new Pages(context, { category, paging });
  }

  get news(): PageNews {
    return newsOf(this.#category);
  }

  /** The filters that are set, with the one that a parent stands for. */
  filtersOf({ filters = {}, parent }: PageWanted): PageRequest["filters"] {
    const known = this.paging.filters;
    const { shortName } = this.#category;
    const set = Object.entries(filters).filter(([, value]) => value !== "")
      .map(([name, value]) => {
        const { type } = own(known, name) ?? refuse(
          name,
          `${shortName} has no filter ${name}, only ${Object.keys(known)}`,
        );
        return [name, type === "time" ? isoTime(name, value) : value];
      });
    if (parent) {
      const { name: from } = this.#catalog.categories.get(parent.category);
      const name = Object.keys(known).find((n) => known[n]?.parent === from);
      set.push([
        name ?? refuse("parent", `${shortName} has no filter for ${from}`),
        parent.selector,
      ]);
    }
    return Object.fromEntries(set);
  }

  async read(wanted: PageWanted): Promise<Page> {
    const { before, after, limit = DEFAULT_PAGE } = wanted;
    if (before && after) refuse("after", "Give before or after, not both");
    if (limit < 1 || limit > MAX_PAGE) {
      refuse("limit", `A page holds from 1 to ${MAX_PAGE} Items`);
    }
    const category = this.#category;
    const { plugin, shortName } = category;
    // One more than fits tells whether there is another page.
    const request = {
      search: wanted.filter?.trim() ?? "",
      filters: this.filtersOf(wanted),
      before,
      after,
      limit: limit + 1,
    };
    const found = await this.#catalog.onBehalf(
      { scope: this.#scope, plugin },
      (caller) =>
        plugin.sandbox.call("readPage", {
          caller,
          category: shortName,
          request,
        }),
    );
    const more = found.length > limit;
    const items = after ? found.slice(-limit) : found.slice(0, limit);
    const [newest, oldest] = [items[0]?.selector, items.at(-1)?.selector];
    const { rights } = this.#scope.viewer;
    return {
      items: items.flatMap((item) => seenItem(rights, category, item) ?? []),
      older: after || more ? oldest : undefined,
      newer: before ? newest ?? before : after && more ? newest : undefined,
    };
  }

  /** A filter whose choices cannot be read offers none. */
  choices(
    filter: string,
  ): Promise<readonly (string | { value: string; label: string })[]> {
    const { plugin, shortName: category } = this.#category;
    return this.#catalog.onBehalf(
      { scope: this.#scope, plugin },
      (caller) =>
        plugin.sandbox.call("filterChoices", { caller, category, filter }),
    ).catch(() => []);
  }
}
