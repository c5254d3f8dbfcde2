import type { Catalog } from "../catalog/catalog.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { humanize, pluralize } from "../../shared/basics/names.ts";
import type { Link } from "../../shared/messages/views.ts";
import { Painter } from "./painter.ts";
import { wordsOf } from "./words.ts";

/** One Category's resources, in one language. */
export class CategoryResources extends Painter {
  readonly category: LiveCategory;

  constructor(catalog: Catalog, category: LiveCategory, locale: string) {
    super(catalog, category, locale);
    this.category = category;
  }

  /** Full keys, from what follows the Category's name. */
  keys(...suffixes: string[]): string[] {
    return suffixes.map((suffix) => `${this.category.name}.${suffix}`);
  }

  get(...suffixes: string[]): string | undefined {
    return this.resources.getString(this.keys(...suffixes), undefined);
  }

  /** The same for a name or keyword, where a blank at the end of the line is a slip. */
  word(...suffixes: string[]): string | undefined {
    return this.get(...suffixes)?.trim() || undefined;
  }

  words(suffix: string): string[] {
    return wordsOf(this.resources, `${this.category.name}.${suffix}`);
  }

  get singular(): string {
    return this.get("categoryName") ??
      humanize(this.category.shortName.replace(/(?<=.)Category$/, ""));
  }

  get plural(): string {
    const named = this.get("pluralCategoryName", "categoryName");
    if (named !== undefined) return named;
    return this.category.plugin.hasDefaultLabels
      ? pluralize(this.singular)
      : this.singular;
  }

  get link(): Link & { name: string } {
    const { name } = this.category;
    const icon = this.icon([...this.keys("categoryIcon", "icon"), "Item.icon"]);
    return { name, label: this.plural, path: this.categoryPath(name), icon };
  }
}
