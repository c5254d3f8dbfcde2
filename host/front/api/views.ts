// What the browser draws. The models change with the UI, which comes from the same server.
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { navigationView, titleView } from "../task_manager/navigation_view.ts";
import { pageView, pressButton } from "../task_manager/page_view.ts";
import { itemSearchView, searchView } from "../task_manager/search_view.ts";
import { runView } from "../tasks/run_view.ts";
import { shelfView } from "../tasks/shelf_view.ts";
import { csvOf } from "../views/csv.ts";
import { itemView } from "../views/item_view.ts";
import { translate } from "../views/language.ts";
import { needsView } from "../views/needs_view.ts";
import { TableQuery, tableRows } from "../views/table_rows.ts";
import { tableView } from "../views/table_view.ts";
import { treeView } from "../views/tree_view.ts";
import type { View } from "../views/view.ts";
import { MAX_OPERANDS } from "../../shared/basics/limits.ts";
import { parse } from "../../shared/pipes/parse.ts";
import type { ViewEvent, ViewModels } from "../../shared/messages/views.ts";
import { type ApiClass, defineAction } from "./action.ts";
import { unwatch, WatchId } from "./items.ts";
import { eventShortener } from "./view_events.ts";
import type { Context } from "../tasks/context.ts";
import { probationView } from "../tasks/probation_view.ts";

const VIEWS = {
  table: tableView,
  item: itemView,
  shelf: shelfView,
  needs: needsView,
  tree: treeView,
  navigation: navigationView,
  title: titleView,
  page: pageView,
  search: searchView,
  itemSearch: itemSearchView,
  run: runView,
  probation: probationView,
} satisfies { [Name in keyof ViewModels]: View<ViewModels[Name]> };

/** What the browser passes to each view. */
export type ViewParams = {
  [Name in keyof typeof VIEWS]: z.input<typeof VIEWS[Name]["params"]>;
};

const ViewRequest = z.object({
  view: z.enum(Object.keys(VIEWS) as (keyof ViewModels)[]),
  params: z.unknown().default({}),
});

function prepare(
  { view: name, params }: z.infer<typeof ViewRequest>,
): (context: Context) => unknown {
  const view: View<unknown> = VIEWS[name];
  const parsed = parse(view.params, params, name);
  return (context) => view.compute(parsed, context);
}

export const views: ApiClass = {
  get: defineAction({
    summary: "Gives a view's model.",
    input: ViewRequest,
    handle: (request, context) => prepare(request)(context),
  }),
  watch: defineAction({
    summary:
      "Sends a view's model in a `view` event, and again whenever it changes.",
    input: ViewRequest.extend(WatchId.shape),
    handle({ id, ...request }, context) {
      const { catalog: { resources }, connection } = context;
      const compute = prepare(request);
      const shorten = eventShortener();
      connection.subscribe(id, {
        compute(scope) {
          scope.dependOn(context.catalog.pluginsChanged);
          return compute({ ...context, scope });
        },
        emit(model) {
          const event: ViewEvent = model instanceof Problem
            ? {
              id,
              problem: translate(model, {
                resources,
                locale: connection.locale,
              }),
            }
            : { id, model };
          const news = shorten(event);
          return news && connection.push("view", news);
        },
      });
      return {};
    },
  }),
  unwatch,
  selectors: defineAction({
    summary: "Gives the selectors of a stretch of a table's rows.",
    input: TableQuery.extend({
      offset: z.int().min(0),
      limit: z.int().min(0).max(MAX_OPERANDS),
    }),
    async handle({ offset, limit, ...query }, { catalog, scope }) {
      const { items } = await tableRows(catalog, scope, query);
      return {
        selectors: items.slice(offset, offset + limit).map(({ selector }) =>
          selector
        ),
      };
    },
  }),
  csv: defineAction({
    summary: "Gives a table as CSV that is safe in a spreadsheet.",
    input: TableQuery,
    handle: async (query, { catalog, scope }) => ({
      csv: await csvOf(await tableRows(catalog, scope, query)),
    }),
  }),
  press: defineAction({
    summary: "Presses a button of the Task Manager's button bar.",
    input: z.object({ button: z.int() }),
    handle: ({ button }, context) => pressButton(button, context),
  }),
};
