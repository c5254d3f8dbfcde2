import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { Memo } from "../catalog/memo.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  Rendered,
  RenderMethod,
} from "../../shared/messages/sandbox_calls.ts";

const BATCH = 2000;
/** A renderer that took its sandbox down is not given the same Items again at once. */
const RETRY_MS = 60_000;

/** Code in a Category's own plugin, as a resource names it. */
export interface Renderer {
  readonly category: LiveCategory;
  readonly className: string;
  /** The resource that names the class, or could: a fault says which. */
  readonly key: string;
  /** The field or column. */
  readonly name: string;
  readonly locale: string;
}

interface Kept {
  readonly batch: Promise<Rendered[]>;
  readonly index: number;
  expires?: number;
}

const kept = new WeakMap<LiveCategory, Map<string, WeakMap<Item, Kept>>>();
const orders = new Memo<Promise<readonly Item[]>>();

function requestOf(
  { category, className, name, locale }: Renderer,
): Omit<Renderer, "key" | "category"> & { category: string } {
  // Items go to no other plugin than their own.
  if (className.includes(".") && !category.plugin.owns(className)) {
    throw new Problem(
      "forbidden",
      `it is not in the plugin ${category.plugin.name}`,
    );
  }
  return { category: category.name, className, name, locale };
}

function blame({ key, className }: Renderer, reason: string): string {
  return `${shortNameOf(className)} (${key}): ${reason}`;
}

export async function isExported(
  { category, className }: Renderer,
): Promise<boolean> {
  return !!own(
    (await category.plugin.sandbox.describe()).exports,
    shortNameOf(className),
  );
}

/** One result for each Item. Each is kept until its Item changes, and none is an exception. */
export async function renderAll(
  renderer: Renderer,
  { method, items }: { method: RenderMethod; items: readonly Item[] },
): Promise<Rendered[]> {
  const { category, className, name, locale } = renderer;
  const cache = kept.getOrInsertComputed(category, () => new Map())
    .getOrInsertComputed(
      [className, method, name, locale].join(" "),
      () => new WeakMap(),
    );
  const now = Date.now();
  const missing = items.filter((item) =>
    !cache.has(item) || (cache.get(item)?.expires ?? now) < now
  );

  for (let start = 0; start < missing.length; start += BATCH) {
    const some = missing.slice(start, start + BATCH);
    const batch = Promise.try(() =>
      category.plugin.sandbox.call("render", {
        ...requestOf(renderer),
        method,
        items: some,
      })
    ).catch((error) => {
      for (const entry of entries) entry.expires = Date.now() + RETRY_MS;
      return some.map(() => ({ fault: Problem.from(error).message }));
    });
    const entries = some.map((item, index): Kept => {
      const entry = { batch, index };
      cache.set(item, entry);
      return entry;
    });
    await batch;
  }

  const results: Rendered[] = [];
  for (const item of items) {
    const entry = cache.get(item);
    const result = (await entry?.batch)?.[entry?.index ?? 0] ?? {};
    results.push(
      result.fault === undefined
        ? result
        : { fault: blame(renderer, result.fault) },
    );
  }
  return results;
}

/** The Items in the order of the renderer's `compare`. */
export function sortWith(
  renderer: Renderer,
  items: readonly Item[],
): Promise<readonly Item[]> {
  const { category, className, name, locale } = renderer;
  return orders.get(items, [className, name, locale].join(" "), async () => {
    try {
      const order = await category.plugin.sandbox.call("sort", {
        ...requestOf(renderer),
        items,
      });
      // Whatever the plugin answers, each Item appears once.
      return [
        ...new Set([...order.flatMap((index) => items[index] ?? []), ...items]),
      ];
    } catch (error) {
      throw new Problem("failed", blame(renderer, Problem.from(error).message));
    }
  });
}
