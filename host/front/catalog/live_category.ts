import {
  type Attributes,
  bySelector,
  type Item,
  sameAttributes,
} from "../../../plugins/sdk/item.ts";
import type { Visibility } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import type { Paging } from "../../shared/messages/paged.ts";
import type { Changes } from "../../shared/messages/values.ts";
import type { InstalledPlugin } from "./installed_plugin.ts";
import { reorder } from "./reorder.ts";
import { type AnyScope, Scope } from "./scope.ts";
import { type Changing, Signal } from "./signal.ts";

/** How long a monitor outlasts its last viewer, who often comes straight back. */
const LINGER_MS = 30_000;

/** A Category at one moment. Neither it nor its Items ever change, so both can key a cache. */
export interface Content {
  /** Ordered by selector. */
  readonly items: readonly Item[];
  readonly attrs: Attributes;
}

interface Monitor {
  readonly id: number;
  readonly started: Promise<void>;
  readonly held: DisposableStack;
  /** Whether its first batch, which is the whole content, has come. */
  exists: boolean;
}

let nextId = 1;

function weightOf(item: Item | undefined): number {
  if (!item) return 0;
  let bytes = 100 + item.selector.length;
  for (const name in item.attrs) {
    const value = item.attrs[name];
    bytes += 32 + name.length + (typeof value === "string" ? value.length : 0);
  }
  return bytes;
}

/** The front's copy of one Category. One monitor serves all who read it. */
export class LiveCategory implements Changing {
  readonly name: string;
  readonly shortName: string;
  readonly plugin: InstalledPlugin;
  readonly visibility: Visibility;
  /** Roughly the bytes that its Items take. */
  weight = 0;
  /** Emits when `current` may have changed. Listening to it keeps no monitor running. */
  readonly overheard: Signal = new Signal();
  readonly #changed = new Signal();
  #items = new Map<string, Item>();
  #content: Content = { items: [], attrs: {} };
  #unsorted = false;
  #problem?: Problem;
  #monitor?: Monitor;
  #lingering?: ReturnType<typeof setTimeout>;

  constructor(
    plugin: InstalledPlugin,
    [shortName, visibility]: [string, Visibility],
  ) {
    this.name = `${plugin.name}.category.${shortName}`;
    this.shortName = shortName;
    this.plugin = plugin;
    this.visibility = visibility;
    plugin.sandbox.died.subscribe(() => {
      if (this.#monitor) {
        this.fail(this.#monitor.id, Problem.from(plugin.sandbox.failure));
      }
    });
    plugin.sandbox.recovered.subscribe(() => {
      // The Items are kept, so that a restart shows as no more than what really changed.
      this.#stopMonitor();
      this.#changed.emit();
    });
  }

  subscribe(listener: () => void): Disposable {
    clearTimeout(this.#lingering);
    const subscription = this.#changed.subscribe(listener);
    return {
      [Symbol.dispose]: () => {
        subscription[Symbol.dispose]();
        if (this.#changed.size > 0) return;
        clearTimeout(this.#lingering);
        this.#lingering = setTimeout(() => this.#forget(), LINGER_MS);
      },
    };
  }

  /** The whole content, whoever may see it. Throws while it cannot be read. */
  async read(scope: AnyScope): Promise<Content> {
    const wasMonitored = !!this.#monitor;
    const firstUse = scope.dependOn(this);
    if (wasMonitored && firstUse && !scope.isLive) {
      await this.sync({ reload: false });
    }
    await (this.#monitor ??= this.#startMonitor()).started;
    if (this.#problem) throw this.#problem;
    if (this.#unsorted) {
      const items = reorder(this.#items.values(), {
        earlier: this.#content.items,
        compare: bySelector,
      });
      this.#content = { ...this.#content, items };
      this.#unsorted = false;
    }
    return this.#content;
  }

  /** The Items, if a monitor is running and can read them. */
  get current(): IteratorObject<Item> | undefined {
    const isKnown = this.#monitor?.exists && !this.#problem;
    return isKnown ? this.#items.values() : undefined;
  }

  /** Reads it once, for those who overhear, and leaves no monitor behind. */
  async glance(): Promise<void> {
    if (this.#monitor) return;
    const scope = new Scope(undefined, () => {});
    // A failure is overheard too.
    await this.read(scope).catch(() => {});
    scope[Symbol.dispose]();
    if (this.#changed.size === 0) this.#forget();
  }

  /** An Item as of the last `read`, or later. */
  peek(selector: string): Item | undefined {
    return this.#items.get(selector);
  }

  /** Waits for the changes that the monitor knows of. A monitor that has failed is replaced. */
  async sync({ reload }: { reload: boolean }): Promise<void> {
    const monitor = this.#monitor;
    if (!monitor) return;
    await monitor.started;
    if (!this.#problem) {
      return this.plugin.sandbox.call("syncMonitor", {
        id: monitor.id,
        reload,
      });
    }
    if (monitor === this.#monitor) this.#stopMonitor();
  }

  /** Reads it again for those who are looking, also after a failure. */
  async reload(): Promise<void> {
    await this.sync({ reload: true });
    this.#changed.emit();
  }

  apply(monitorId: number, { put, remove, attrs }: Changes): void {
    const monitor = this.#monitor;
    if (monitor?.id !== monitorId) return;
    const before = this.#items;
    if (!monitor.exists) this.dropItems();
    for (const selector of remove) {
      this.weight -= weightOf(this.#items.get(selector));
      this.#items.delete(selector);
    }
    for (const item of put) {
      const old = before.get(item.selector);
      this.weight += weightOf(item) - weightOf(this.#items.get(item.selector));
      this.#items.set(
        item.selector,
        old && sameAttributes(old.attrs, item.attrs) ? old : item,
      );
    }
    if (attrs || !monitor.exists) {
      this.#content = { ...this.#content, attrs: attrs ?? {} };
    }
    // Those who wait for the first batch need no telling; those who were shown a failure do.
    const tell = monitor.exists || this.#problem;
    monitor.exists = this.#unsorted = true;
    this.#problem = undefined;
    if (tell) this.#changed.emit();
    this.overheard.emit();
  }

  fail(monitorId: number, problem: Problem): void {
    if (
      this.#monitor?.id !== monitorId ||
      problem.message === this.#problem?.message
    ) return;
    // Whatever the cause, it is not the reader's: a missing file is no "404" of theirs.
    this.#problem = new Problem(
      "unavailable",
      problem.message,
      problem.details,
    );
    this.#changed.emit();
    this.overheard.emit();
  }

  dropItems(): void {
    this.#items = new Map();
    this.weight = 0;
  }

  #startMonitor(): Monitor {
    const { sandbox } = this.plugin;
    const id = nextId++;
    const held = new DisposableStack();
    held.use(sandbox.hold());
    held.defer(() => sandbox.notify("stopMonitor", { id }));
    const started = sandbox.call("startMonitor", {
      id,
      category: this.shortName,
    }).then(() => {
      if (this.#monitor?.exists || this.#problem) return;
      throw new Problem(
        "failed",
        `The monitor of ${this.name} reported nothing`,
      );
    }).catch((error) => this.fail(id, Problem.from(error)));
    return { id, started, held, exists: false };
  }

  #stopMonitor(): void {
    this.#monitor?.held.dispose();
    this.#monitor = undefined;
  }

  #forget(): void {
    this.#stopMonitor();
    this.dropItems();
    this.#content = { items: [], attrs: {} };
    this.#problem = undefined;
  }
}

/** Undefined for an ordinary Category, and for a plugin that is down: reading it then says why. */
export async function pagingOf(
  { plugin, shortName }: LiveCategory,
): Promise<Paging | undefined> {
  const description = await plugin.sandbox.describe().catch(() => undefined);
  return own(description?.categories, shortName)?.paging;
}

/** Whether a plugin's manifest lets it read a Category. */
export function mayRead(
  plugin: InstalledPlugin,
  category: LiveCategory,
): boolean {
  return category.plugin === plugin ||
    plugin.manifest.permissions.categories.includes(category.name);
}

const categoriesByPlugin = new WeakMap<InstalledPlugin, LiveCategory[]>();

/** The Categories that a plugin's manifest lists. They last as long as that version of it does. */
export function categoriesOf(plugin: InstalledPlugin): readonly LiveCategory[] {
  return categoriesByPlugin.getOrInsertComputed(
    plugin,
    () =>
      Object.entries(plugin.manifest.categories).map((entry) =>
        new LiveCategory(plugin, entry)
      ),
  );
}
