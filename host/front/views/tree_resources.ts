import { formatMessage } from "../../../resources/mod.ts";
import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Named } from "../catalog/directory.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import type { Link, TreeModel } from "../../shared/messages/views.ts";
import type { Renderer } from "./coded_renderer.ts";
import { cssFont, cssLength } from "./look.ts";
import { Painter } from "./painter.ts";
import { treePath } from "./paths.ts";

const ROW_HEIGHT = 32;
const LINE_HEIGHT = 20;
const BLINK_MS = 750;
/** Faster blinking than this can cause seizures. */
const MIN_BLINK_MS = 200;

/** One level of one tree. */
export interface Level {
  readonly category: LiveCategory;
  readonly useAssoc: boolean;
  readonly rootFilterAttr?: string;
  readonly comparator?: Renderer;
  /** The name that `displayAttr` gives, if it is set. */
  nameOf(item: Item): string | undefined;
  /** The Item's state, if it is one that blinks. */
  blinkOf(item: Item): string | undefined;
}

type Appearance = Pick<
  TreeModel,
  "look" | "rowHeight" | "toolTip" | "blink" | "openedIcon" | "closedIcon"
>;

/** The resources of a TreeView. Their prefix is the name of the file. */
export class TreeResources extends Painter {
  readonly #pane: Named;
  readonly #prefix: string;

  constructor(catalog: Catalog, pane: Named, locale: string) {
    super(catalog, pane, locale);
    this.#pane = pane;
    this.#prefix = shortNameOf(pane.name);
  }

  get link(): Link {
    const label = this.resources.getString(
      this.#key("title"),
      humanize(this.#prefix),
    );
    return {
      label,
      path: treePath(this.#pane.name),
      icon: this.icon([this.#key("icon"), "TreeView.icon"]),
    };
  }

  /** Whether the navigation and the search lead to its own page. */
  get isListed(): boolean {
    return this.resources.getBoolean(this.#key("listed"), true);
  }

  get trees(): TreeModel["trees"] {
    return this.#words("tree").map((name) => (
      {
        name,
        label: this.resources.getString(
          this.#key(`${name}.label`),
          humanize(name),
        ),
      }
    ));
  }

  levels(tree: string): Level[] {
    const levels = this.#words(`${tree}.level`).map((name, depth) =>
      this.#level(name, `${tree}.level${depth}`)
    );
    const first = this.#words(`${this.trees[0]?.name}.level`)[0] ?? "";
    if (
      levels[0]?.category !==
        this.catalog.categories.get(first, this.#pane.plugin)
    ) {
      throw new Problem(
        "invalid",
        `${this.#key(`${tree}.level0`)}: every tree must start with ${first}`,
      );
    }
    return levels;
  }

  /** The Attribute by which a tree of one level nests to any depth. */
  parentAttr(tree: string): string | undefined {
    return this.resources.getString(this.#key(`${tree}.parentAttr`), undefined)
      ?.trim();
  }

  get appearance(): Appearance {
    const { resources } = this;
    const color = (name: string): string | undefined =>
      resources.getColor(this.#key(name), undefined);
    const length = (name: string): string | undefined =>
      cssLength(resources, this.#key(name));
    const time = (name: string): number =>
      Math.max(MIN_BLINK_MS, resources.getInt(this.#key(name), BLINK_MS));
    const pixels = (name: string): number | undefined =>
      resources.getPixels(this.#key(name), undefined);
    const tallest = Math.max(LINE_HEIGHT, pixels("iconHeight") ?? 0);
    const border = pixels("cellBorderHeight") ?? (ROW_HEIGHT - LINE_HEIGHT) / 2;
    return {
      look: {
        "--tree-background": color("background"),
        "--tree-text": color("textColor"),
        "--tree-select": color("selectColor"),
        "--tree-width": length("width"),
        "--tree-height": length("height"),
        "--tree-root-font": cssFont(resources, this.#key("rootFont")),
        "--tree-child-font": cssFont(resources, this.#key("childFont")),
        "--tree-cell-border": length("cellBorderWidth"),
        "--tree-icon-width": length("iconWidth"),
        "--tree-icon-height": length("iconHeight"),
      },
      rowHeight: tallest + 2 * border,
      toolTip: resources.getString(this.#key("toolTipText"), undefined),
      blink: { onMs: time("iconBlinkOnTime"), offMs: time("iconBlinkOffTime") },
      openedIcon: this.icon([this.#key("openedIcon"), "TreeView.openedIcon"]),
      closedIcon: this.icon([this.#key("closedIcon"), "TreeView.closedIcon"]),
    };
  }

  #key(suffix: string): string {
    return `${this.#prefix}.${suffix}`;
  }

  #words(suffix: string): string[] {
    return this.resources.getStringArray(this.#key(suffix)).map((word) =>
      word.trim()
    );
  }

  #level(name: string, place: string): Level {
    const { resources } = this;
    const category = this.catalog.categories.get(name, this.#pane.plugin);
    const keys = (...suffixes: string[]): string[] =>
      suffixes.flatMap((suffix) =>
        [category.name, name].map((spelling) =>
          this.#key(`${spelling}.${suffix}`)
        )
      );
    const word = (...suffixes: string[]): string | undefined =>
      resources.getString(keys(...suffixes), undefined)?.trim();
    const valueOf = (item: Item, attr = ""): string | undefined =>
      attributeOf(item, attr.trim())?.toString();

    const display = word("displayAttr");
    const args = resources.getStringArray(keys("displayAttrArg"), []);
    const className = word("itemComparator", "itemCompare");
    return {
      category,
      useAssoc: resources.getBoolean(this.#key(`${place}.useAssoc`), true),
      rootFilterAttr: resources.getString(
        this.#key(`${place}.rootFilterAttr`),
        undefined,
      )?.trim(),
      comparator: className
        ? {
          category,
          className,
          key: "itemComparator",
          name: "",
          locale: resources.locale,
        }
        : undefined,
      nameOf: (item) =>
        display && args.length > 0
          ? formatMessage(
            display,
            args.map((attr) => valueOf(item, attr) ?? ""),
            resources.locale,
          )
          : valueOf(item, display),
      blinkOf: (item) => {
        const state = valueOf(item, word("stateAttr"));
        return state && resources.getBoolean(keys(`${state}.blink`), false)
          ? state
          : undefined;
      },
    };
  }
}
