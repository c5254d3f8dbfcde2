// The counts beside the navigation's links. They come from what the front has last seen of a
// Category, so that no sandbox runs for a badge's sake, other than for a glance now and then.
import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import { Tone } from "../../../plugins/sdk/node.ts";
import type { Badge } from "../../shared/messages/views.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import type { Scope } from "../catalog/scope.ts";
import { seenItem } from "../catalog/sight.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { DEFAULT_LOCALE } from "../views/language.ts";
import { tablePath } from "../views/paths.ts";
import { Tally } from "./tally.ts";

const WORST_FIRST: readonly Tone[] = ["danger", "warning", "accent"];

interface Counting {
  readonly tally: Tally;
  /** Undefined for an Item that does not count. */
  readonly toneOf: (item: Item) => Tone | undefined;
}

const countings = new WeakMap<LiveCategory, Counting | undefined>();

function countingOf(
  catalog: Catalog,
  category: LiveCategory,
): Counting | undefined {
  const view = new CategoryResources(catalog, category, DEFAULT_LOCALE);
  const attr = view.word("badge.attr");
  if (!attr) return undefined;
  const toneOf = (item: Item): Tone | undefined => {
    const value = attributeOf(item, attr);
    const word = value !== undefined &&
      orNothing(() => view.word(`badge.tone.${value}`));
    return Tone.options.find((tone) => tone === word);
  };
  return { toneOf, tally: new Tally(category, (item) => !!toneOf(item)) };
}

/** Broken resources cost only the badge. `tickbird plugin check` says what is wrong with them. */
function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function badgeOf(
  category: LiveCategory,
  { catalog, scope }: { catalog: Catalog; scope: Scope },
): Badge | undefined {
  const counting = countings.getOrInsertComputed(
    category,
    () => countingOf(catalog, category),
  );
  if (!counting) return undefined;
  const { rights, locale } = scope.viewer;
  if (scope.isLive) scope.dependOn(counting.tally);
  const tones = counting.tally.items
    .flatMap((item) => seenItem(rights, category, item) ?? [])
    .flatMap((item) => counting.toneOf(item) ?? []);
  if (tones.length === 0) return undefined;
  const view = new CategoryResources(catalog, category, locale);
  const count = tones.length;
  return {
    count,
    tone: WORST_FIRST.find((tone) => tones.includes(tone)) ?? "neutral",
    label: view.get("badge.label") === undefined
      ? `${view.plural}: ${count}`
      : view.resources.format(view.keys("badge.label"), count),
  };
}

/** The badges of the tables among these pages, by path. Each counts only what the viewer may see. */
export function badgesOf(
  paths: readonly string[],
  context: { catalog: Catalog; scope: Scope },
): Record<string, Badge> {
  return Object.fromEntries(
    context.catalog.categories.all.flatMap((category) => {
      const path = tablePath(category.name);
      const badge = paths.includes(path) &&
        orNothing(() => badgeOf(category, context));
      return badge ? [[path, badge]] : [];
    }),
  );
}
