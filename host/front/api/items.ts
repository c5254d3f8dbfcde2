import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { asChanges } from "../catalog/follow.ts";
import { PageQuery, Pages } from "../catalog/pages.ts";
import { maySee } from "../catalog/sight.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { translate } from "../views/language.ts";
import { EVERY_ITEM, TableQuery, tableRows } from "../views/table_rows.ts";
import { ItemName, Nothing, Source } from "../../shared/messages/values.ts";
import { type ApiClass, defineAction } from "./action.ts";

export const WatchId = z.object({
  id: z.string().max(100).describe(
    "The client's name for this watch, which its events repeat.",
  ),
});

export const unwatch = defineAction({
  summary: "Ends a watch.",
  input: WatchId,
  handle({ id }, { connection }) {
    connection.unsubscribe(id);
    return {};
  },
});

export const items: ApiClass = {
  categories: defineAction({
    summary: "Lists the Categories that the caller may see.",
    input: Nothing,
    handle: (_, { catalog, scope: { viewer } }) => ({
      categories: catalog.categories.all.filter((category) =>
        maySee(viewer.rights, category)
      )
        .map((category) => ({
          name: category.name,
          label: new CategoryResources(catalog, category, viewer.locale).plural,
        })),
    }),
  }),
  list: defineAction({
    summary: "Lists the Items of one Category or Association.",
    input: TableQuery.extend(PageQuery.shape).extend({
      offset: z.int().min(0).default(0),
      limit: z.int().min(0).optional(),
    }),
    async handle(request, { catalog, scope }) {
      const pages = await Pages.of(request.category, { catalog, scope });
      if (pages) return pages.read(request);
      const { offset, limit = Infinity, ...query } = request;
      const { items, fault, subset, subsets } = await tableRows(
        catalog,
        scope,
        {
          subset: EVERY_ITEM,
          sort: "",
          ...query,
        },
      );
      if (query.subset && ![EVERY_ITEM, subset].includes(query.subset)) {
        const names = [...subsets.map(({ name }) => name), EVERY_ITEM].join(
          ", ",
        );
        throw new Problem(
          "invalid",
          `There is no subset ${query.subset}; give one of: ${names}`,
          { field: "subset" },
        );
      }
      if (fault) throw new Problem("failed", fault);
      const { attrs } = await catalog.read(scope, query);
      const own = Object.keys(attrs).length > 0 ? { attrs } : {};
      return {
        total: items.length,
        items: items.slice(offset, offset + limit),
        ...own,
      };
    },
  }),
  get: defineAction({
    summary: "Gives one Item.",
    input: ItemName,
    handle: ({ category, selector }, { catalog, scope }) =>
      catalog.getItem(scope, {
        category: catalog.categories.get(category),
        selector,
      }),
  }),
  watch: defineAction({
    summary:
      "Sends every Item in an `items` event, and then each batch of changes.",
    input: Source.extend(WatchId.shape),
    async handle({ id, ...source }, { catalog, connection, scope }) {
      await catalog.read(scope, source);
      const language = {
        resources: catalog.resources,
        locale: connection.locale,
      };
      connection.subscribe(id, {
        compute(liveScope) {
          liveScope.dependOn(catalog.pluginsChanged);
          return catalog.read(liveScope, source);
        },
        emit: asChanges((news) =>
          connection.push("items", {
            id,
            ...news instanceof Problem
              ? { problem: translate(news, language) }
              : news,
          })
        ),
      });
      return {};
    },
  }),
  unwatch,
};
