import type { Item } from "../../../plugins/sdk/item.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { type Changing, Signal } from "../catalog/signal.ts";

/** How long a Category that nobody reads goes without a glance, while its badge is on a screen. */
export const GLANCE_MS = 5 * 60_000;

type Overheard = Pick<LiveCategory, "overheard" | "current" | "glance">;

/** Some of a Category's Items, as of the last time that anyone read it. */
export class Tally implements Changing {
  readonly #category: Overheard;
  readonly #counts: (item: Item) => boolean;
  readonly #changed = new Signal();
  #items: readonly Item[] = [];
  #seen = 0;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(category: Overheard, counts: (item: Item) => boolean) {
    this.#category = category;
    this.#counts = counts;
    category.overheard.subscribe(() => this.#note());
    this.#note();
  }

  get items(): readonly Item[] {
    return this.#items;
  }

  subscribe(listener: () => void): Disposable {
    if (this.#changed.size === 0) {
      // What was so yesterday is not shown while the glance is under way.
      const isOld = Date.now() - this.#seen > 2 * GLANCE_MS;
      if (isOld && !this.#category.current) this.#items = [];
      this.#schedule();
    }
    const subscription = this.#changed.subscribe(listener);
    return {
      [Symbol.dispose]: () => {
        subscription[Symbol.dispose]();
        if (this.#changed.size === 0) clearTimeout(this.#timer);
      },
    };
  }

  #schedule(): void {
    const dueIn = (): number =>
      Math.min(this.#seen + GLANCE_MS - Date.now(), GLANCE_MS);
    this.#timer = setTimeout(() => {
      if (dueIn() <= 0) {
        this.#seen = Date.now();
        void this.#category.glance();
      }
      this.#schedule();
    }, Math.max(dueIn(), 0));
  }

  #note(): void {
    const before = this.#items;
    const items = this.#category.current?.filter(this.#counts).toArray() ?? [];
    [this.#items, this.#seen] = [items, Date.now()];
    const isSame = items.length === before.length &&
      items.every((item, index) => item === before[index]);
    if (!isSame) this.#changed.emit();
  }
}
