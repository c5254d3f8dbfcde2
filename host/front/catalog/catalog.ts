import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { ResourceSets } from "../../../resources/resource_sets.ts";
import type {
  Boot,
  PluginFiles,
  TaskFolders,
} from "../../shared/messages/broker_calls.ts";
import type { Caller } from "../../shared/messages/sandbox_calls.ts";
import type { Source } from "../../shared/messages/values.ts";
import { childrenOf, noAssociation, type Relation } from "./association.ts";
import { withDefaultPlaces } from "./default_places.ts";
import { Directory, type Named } from "./directory.ts";
import { InstalledPlugin } from "./installed_plugin.ts";
import {
  categoriesOf,
  type Content,
  type LiveCategory,
  mayRead,
  pagingOf,
} from "./live_category.ts";
import { pluginHandlers } from "./plugin_handlers.ts";
import {
  type BrokerPeer,
  SandboxLink,
  type Switchboard,
} from "./sandbox_link.ts";
import type { AnyScope, Scope } from "./scope.ts";
import { requireSight, seenIn, seenItem } from "./sight.ts";
import { Signal } from "./signal.ts";
import { own } from "../../shared/basics/own.ts";

const SANDBOX_BUNDLE = /^Sysadm(Util|UI)P/;
const NO_ITEMS: readonly Item[] = [];

export interface ItemQuery {
  readonly category: LiveCategory;
  readonly selector: string;
}

/** Everything that is installed, and the Items of every Category. */
export class Catalog {
  readonly broker: BrokerPeer;
  readonly resources: ResourceSets;
  plugins: readonly InstalledPlugin[] = [];
  categories: Directory<LiveCategory> = new Directory("Category", []);
  tasks: Directory<Named> = new Directory("Task", []);
  tasksets: Directory<Named> = new Directory("Taskset", []);
  trees: Directory<Named> = new Directory("tree", []);
  /** Emits when plugins have come, gone or been replaced, which may change any view. */
  readonly pluginsChanged: Signal = new Signal();
  /** What the front knows of the machine. */
  readonly machine:
    & Pick<
      Boot,
      | "unprivileged"
      | "root"
      | "practice"
      | "product"
      | "allowDispatcher"
    >
    & { readonly serverName: string };
  readonly #registryChanged = new Signal();
  readonly #callers = new Map<
    number,
    { scope: Scope; plugin: InstalledPlugin }
  >();
  readonly #boot: Boot;
  readonly #switchboard: Switchboard;
  #registry: TaskFolders = {};
  /** The registry with the default places. It is made when first needed. */
  #folders?: TaskFolders;
  #nextCaller = 1;

  constructor(boot: Boot, switchboard: Switchboard) {
    const {
      unprivileged,
      root,
      practice,
      product,
      allowDispatcher,
    } = boot;
    this.machine = {
      // A Task can change it.
      get serverName() {
        return Deno.hostname();
      },
      unprivileged,
      root,
      practice,
      product,
      allowDispatcher,
    };
    this.broker = switchboard.broker;
    this.#boot = boot;
    this.#switchboard = switchboard;
    this.resources = new ResourceSets(boot.bundles);
    this.update({
      ...boot,
      changed: boot.plugins.map(({ manifest }) => manifest.name),
    });
  }

  /** Each plugin in `changed` is gone, or is replaced by the one of its name in `plugins`. */
  update(
    { changed, plugins, folders, meanings }:
      & Pick<Boot, "plugins" | "folders" | "meanings">
      & {
        changed: readonly string[];
      },
  ): void {
    this.#registry = folders;
    this.#folders = undefined;
    this.#registryChanged.emit();
    if (changed.length === 0) return;
    for (
      const old of this.plugins.filter(({ name }) => changed.includes(name))
    ) {
      old.sandbox.retire();
      this.resources.unmount(old.name);
    }
    this.plugins = [
      ...this.plugins.filter(({ name }) => !changed.includes(name)),
      ...plugins.map((files) => this.#install(files)),
    ];
    const named = (folder: "task" | "metatask" | "tree"): Named[] =>
      this.plugins.flatMap((plugin) =>
        plugin.namesIn(folder).map((name) => ({ name, plugin }))
      );
    const meaningAs = (kind: string) => (name: string): string | undefined =>
      own(meanings, `${kind}/${name}`);
    this.categories = new Directory(
      "Category",
      this.plugins.flatMap((p) => categoriesOf(p)),
      meaningAs("category"),
    );
    this.tasks = new Directory("Task", named("task"), meaningAs("task"));
    this.tasksets = new Directory(
      "Taskset",
      named("metatask"),
      meaningAs("metatask"),
    );
    this.trees = new Directory("tree", named("tree"), meaningAs("tree"));
    this.#folders = undefined;
    this.pluginsChanged.emit();
  }

  /** Task Groups and shelves. */
  folders(scope: AnyScope): TaskFolders {
    scope.dependOn(this.#registryChanged);
    return this.#folders ??= withDefaultPlaces(this.#registry, this);
  }

  /** What the scope's viewer may see of a Category. */
  async content(scope: AnyScope, category: LiveCategory): Promise<Content> {
    const rights = scope.viewer?.rights;
    if (rights) requireSight(rights, category);
    const content = await category.read(scope);
    return rights ? seenIn(rights, category, content) : content;
  }

  /** The same, of a Category or an Association. Without its parent, an Association is empty. */
  async read(
    scope: AnyScope,
    { category: name, parent }: Source,
  ): Promise<Content> {
    const category = this.categories.get(name);
    const content = await this.content(scope, category);
    if (!parent) return content;
    const parentCategory = this.categories.get(parent.category);
    const item = await this.findItem(scope, {
      ...parent,
      category: parentCategory,
    });
    const relation = await this.relation(parentCategory, category);
    const items = item
      ? await childrenOf(item, { relation, all: content.items })
      : NO_ITEMS;
    return { ...content, items };
  }

  async relation(
    parentCategory: LiveCategory,
    child: LiveCategory,
  ): Promise<Relation> {
    const { plugin, shortName } = parentCategory;
    const { categories } = await plugin.sandbox.describe();
    const [association, rule] =
      Object.entries(categories[shortName]?.associations ?? {})
        .find(([name]) => this.categories.find(name, plugin) === child) ?? [];
    if (!association || !rule || !mayRead(plugin, child)) {
      throw noAssociation(parentCategory, child);
    }
    return { parentCategory, association, rule };
  }

  /** Also finds an Item that its Category cannot list. One that is hidden counts as absent. */
  async findItem(
    scope: AnyScope,
    { category, selector }: ItemQuery,
  ): Promise<Item | undefined> {
    const { plugin: { sandbox }, shortName } = category;
    if (scope.viewer) requireSight(scope.viewer.rights, category);
    if (scope.viewer && await pagingOf(category)) {
      return this.#findInPages(scope as Scope, { category, selector });
    }
    await this.content(scope, category);
    let item = category.peek(selector);
    if (!item && (await sandbox.describe()).categories[shortName]?.finds) {
      item =
        await sandbox.call("findItem", { category: shortName, selector }) ??
          undefined;
    }
    return item && scope.viewer
      ? seenItem(scope.viewer.rights, category, item)
      : item;
  }

  async getItem(scope: AnyScope, query: ItemQuery): Promise<Item> {
    const { category, selector } = query;
    const item = await this.findItem(scope, query);
    if (item) return item;
    const sentence =
      `${category.shortName} has no Item ${selector}; it may have been changed or removed`;
    throw new Problem("notFound", sentence, { phrase: ["noItem", selector] });
  }

  /** Lets a plugin act for the scope's viewer, for as long as `call` takes. */
  async onBehalf<Result>(
    { scope, plugin }: { scope: Scope; plugin: InstalledPlugin },
    call: (caller: Caller) => Promise<Result>,
  ): Promise<Result> {
    const { locale, rights: { name, isAdministrator } } = scope.viewer;
    const id = this.#nextCaller++;
    this.#callers.set(id, { scope, plugin });
    scope.dependOn(plugin.sandbox.recovered);
    try {
      const { serverName } = this.machine;
      const user = { name, isAdministrator };
      return await call({ scope: id, locale, serverName, user });
    } finally {
      this.#callers.delete(id);
    }
  }

  /** The scope that `onBehalf` lent to this plugin under this number. */
  lentScope(id: number, plugin: InstalledPlugin): Scope {
    const lent = this.#callers.get(id);
    if (lent?.plugin === plugin) return lent.scope;
    throw new Problem(
      "forbidden",
      "The request that this context served has ended",
    );
  }

  async #findInPages(
    scope: Scope,
    { category, selector }: ItemQuery,
  ): Promise<Item | undefined> {
    const { plugin, shortName } = category;
    const item = await this.onBehalf(
      { scope, plugin },
      (caller) =>
        plugin.sandbox.call("findInPages", {
          caller,
          category: shortName,
          selector,
        }),
    );
    return item ? seenItem(scope.viewer.rights, category, item) : undefined;
  }

  #install(described: PluginFiles): InstalledPlugin {
    const { manifest, files } = described;
    const [boot, switchboard] = [this.#boot, this.#switchboard];
    const keep = (
      set: Record<string, string>,
      pattern: RegExp,
    ): Record<string, string> =>
      Object.fromEntries(
        Object.entries(set).filter(([path]) => pattern.test(path)),
      );
    this.resources.mount(manifest.name, files);
    const init = {
      name: manifest.name,
      bundles: keep(boot.bundles, SANDBOX_BUNDLE),
      files: keep(files, /\.properties$/),
      privilegedQueries: Object.entries(manifest.permissions.queries)
        .flatMap(([name, { privilege, asViewer }]) =>
          privilege || asViewer ? [name] : []
        ),
    };
    return new InstalledPlugin(described, (plugin) =>
      new SandboxLink({
        switchboard,
        init,
        handlers: (held) => pluginHandlers(plugin, { catalog: this, held }),
      }));
  }
}
