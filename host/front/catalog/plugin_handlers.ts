import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Handlers } from "../../shared/pipes/peer.ts";
import type { catalogCalls } from "../../shared/messages/sandbox_calls.ts";
import { fromWire, type Source, toWire } from "../../shared/messages/values.ts";
import { asChanges } from "./follow.ts";
import { type InstalledPlugin } from "./installed_plugin.ts";
import { Live } from "./live.ts";
import {
  categoriesOf,
  type Content,
  type LiveCategory,
  mayRead,
} from "./live_category.ts";
import { hearPageNews } from "./page_news.ts";
import { type AnyScope, Scope } from "./scope.ts";
import type { BrokerPeer } from "./sandbox_link.ts";
import type { Directory } from "./directory.ts";
import type { Signal } from "./signal.ts";
import type { Item } from "../../../plugins/sdk/item.ts";

const MAX_LISTENERS = 256;
/** What the front will hold for one plugin. */
const MAX_ITEM_BYTES = 384 * 2 ** 20;

/** The part of the Catalog that a plugin's calls reach. */
interface Reader {
  readonly broker: BrokerPeer;
  readonly categories: Directory<LiveCategory>;
  readonly pluginsChanged: Signal;
  read(scope: AnyScope, source: Source): Promise<Content>;
  findItem(
    scope: AnyScope,
    query: { category: LiveCategory; selector: string },
  ): Promise<Item | undefined>;
  lentScope(id: number, plugin: InstalledPlugin): Scope;
}

/** What the front does for each call from one plugin's sandbox. */
export function pluginHandlers(
  plugin: InstalledPlugin,
  { catalog, held }: { catalog: Reader; held: DisposableStack },
): Handlers<typeof catalogCalls> {
  const listeners = new Map<number, Disposable>();
  const unlisten = ({ id }: { id: number }): void => {
    listeners.get(id)?.[Symbol.dispose]();
    listeners.delete(id);
  };
  held.defer(() => [...listeners.keys()].forEach((id) => unlisten({ id })));

  function permitted(name: string): LiveCategory {
    const category = catalog.categories.get(name, plugin);
    if (mayRead(plugin, category)) return category;
    const attempt =
      `The manifest of ${plugin.name} does not list ${category.name}`;
    catalog.broker.notify("denied", { plugin: plugin.name, attempt });
    throw new Problem("forbidden", attempt);
  }

  const permittedSource = ({ category, parent }: Source): Source => ({
    category: permitted(category).name,
    parent: parent && { ...parent, category: permitted(parent.category).name },
  });

  async function inScope<Result>(
    id: number | undefined,
    read: (scope: AnyScope) => Promise<Result>,
  ): Promise<Result> {
    if (id !== undefined) return read(catalog.lentScope(id, plugin));
    // Live, or a monitor that reads a Category which is reading it back would wait for itself.
    using scope = new Scope(undefined, () => {});
    return await read(scope);
  }

  return {
    changed({ id, ...changes }) {
      for (const category of categoriesOf(plugin)) category.apply(id, changes);
      if (
        categoriesOf(plugin).reduce((sum, { weight }) => sum + weight, 0) <=
          MAX_ITEM_BYTES
      ) return;
      plugin.sandbox.fail(
        `its Items took more than ${MAX_ITEM_BYTES / 2 ** 20} MB`,
      );
      for (const category of categoriesOf(plugin)) category.dropItems();
    },
    pageNews: (news) => hearPageNews(plugin, news),
    monitorFailed: ({ id, problem }) =>
      categoriesOf(plugin).forEach((c) => c.fail(id, fromWire(problem))),
    findItem: ({ scope: id, category, selector }) =>
      inScope(
        id,
        async (scope) =>
          await catalog.findItem(scope, {
            category: permitted(category),
            selector,
          }) ?? null,
      ),
    listItems: ({ scope: id, ...source }) =>
      inScope(
        id,
        async (scope) =>
          (await catalog.read(scope, permittedSource(source))).items,
      ),
    listen: ({ id, scope: lent, ...asked }) => {
      unlisten({ id });
      if (listeners.size >= MAX_LISTENERS) {
        throw new Problem(
          "tooLarge",
          `A plugin may have at most ${MAX_LISTENERS} listeners`,
        );
      }
      const source = permittedSource(asked);
      const viewer = lent === undefined
        ? undefined
        : catalog.lentScope(lent, plugin).viewer;
      const emit = asChanges((news) =>
        plugin.sandbox.notify("heard", {
          id,
          news: news instanceof Problem ? toWire(news) : news,
        })
      );
      listeners.set(
        id,
        new Live({
          viewer: () => viewer,
          compute(scope) {
            scope.dependOn(catalog.pluginsChanged);
            return catalog.read(scope, source);
          },
          emit,
        }),
      );
    },
    unlisten,
    privilegedQuery: ({ scope, name, params }) => {
      if (scope === undefined) {
        throw new Problem(
          "forbidden",
          `The query ${name} can only run for a signed-in person`,
        );
      }
      const { token } = catalog.lentScope(scope, plugin).viewer;
      return catalog.broker.call("query", {
        token,
        plugin: plugin.name,
        name,
        params,
      });
    },
  };
}
