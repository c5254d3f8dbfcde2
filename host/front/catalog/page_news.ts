import { categoriesOf, type LiveCategory } from "./live_category.ts";
import type { InstalledPlugin } from "./installed_plugin.ts";
import { type Changing, Signal } from "./signal.ts";

/** How long following outlasts its last viewer, who may only be changing a filter. */
const LINGER_MS = 5000;

let nextId = 1;

/** Tells when a paged Category may have newer Items. One `follow` serves all who look. */
export class PageNews implements Changing {
  /** Grows with each piece of news. */
  count = 0;
  readonly #category: LiveCategory;
  readonly #heard = new Signal();
  #following?: { id: number; held: DisposableStack };
  #isFollowed = false;
  #lingering?: ReturnType<typeof setTimeout>;

  constructor(category: LiveCategory) {
    this.#category = category;
  }

  /** Keeps the plugin following for as long as the subscription lasts. */
  subscribe(listener: () => void): Disposable {
    clearTimeout(this.#lingering);
    this.#following ??= this.#start();
    const subscription = this.#heard.subscribe(listener);
    return {
      [Symbol.dispose]: () => {
        subscription[Symbol.dispose]();
        if (this.#heard.size > 0) return;
        clearTimeout(this.#lingering);
        this.#lingering = setTimeout(() => this.#stop(), LINGER_MS);
      },
    };
  }

  /**
   * Changes once a page that was read at `count` should be read again: after the pause if there is
   * news or nothing follows, and otherwise at the recheck.
   */
  due(
    count: number,
    { pauseMs, recheckMs }: { pauseMs: number; recheckMs: number },
  ): Changing {
    return {
      subscribe: (listener) => {
        let hasPaused = false;
        const consider = (): void => {
          const isCurrent = this.#isFollowed && this.count === count;
          if (hasPaused && !isCurrent) listener();
        };
        const held = new DisposableStack();
        held.use(this.subscribe(consider));
        const pause = setTimeout(() => {
          hasPaused = true;
          consider();
        }, pauseMs);
        held.adopt(pause, clearTimeout);
        held.adopt(
          setTimeout(listener, Math.max(pauseMs, recheckMs)),
          clearTimeout,
        );
        return held;
      },
    };
  }

  hear({ id, isFollowed }: { id: number; isFollowed: boolean }): void {
    if (id !== this.#following?.id) return;
    this.#isFollowed = isFollowed;
    this.count++;
    this.#heard.emit();
  }

  #start(): { id: number; held: DisposableStack } {
    const { plugin: { sandbox }, shortName: category } = this.#category;
    const id = nextId++;
    const held = new DisposableStack();
    // Viewers then poll, and the next of their reads starts it again.
    const giveUp = (): void => {
      if (id !== this.#following?.id) return;
      this.#stop();
      this.#heard.emit();
    };
    held.use(sandbox.hold());
    held.use(sandbox.died.subscribe(giveUp));
    const started = sandbox.call("followPages", { id, category }).catch(giveUp);
    held.defer(() =>
      void started.then(() => sandbox.notify("unfollowPages", { id }))
    );
    return { id, held };
  }

  #stop(): void {
    this.#following?.held.dispose();
    this.#following = undefined;
    this.#isFollowed = false;
  }
}

const byCategory = new WeakMap<LiveCategory, PageNews>();

export function newsOf(category: LiveCategory): PageNews {
  return byCategory.getOrInsertComputed(category, () => new PageNews(category));
}

/** Passes on what a plugin's sandbox says, to the one of its Categories that it is about. */
export function hearPageNews(
  plugin: InstalledPlugin,
  news: { id: number; isFollowed: boolean },
): void {
  for (const category of categoriesOf(plugin)) {
    byCategory.get(category)?.hear(news);
  }
}
