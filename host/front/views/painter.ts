import type { ResourceStack } from "../../../resources/mod.ts";
import type { Node, TreeReactions } from "../../../plugins/sdk/node.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import type { Drawn, Picture, Reactions } from "../../shared/messages/drawn.ts";
import type { Part } from "../../shared/messages/form.ts";
import { pictureOf } from "./icons.ts";
import {
  itemPath,
  ownPagePath,
  tablePath,
  taskPath,
  tasksetPath,
  treePath,
} from "./paths.ts";
import { fillersOf } from "./slots.ts";
import { formatRichText, parseRichText } from "../rich_text/parse.ts";
import type { RichText } from "../rich_text/tree.ts";

/** Glossary entries may refer to one another in a circle. */
const MAX_GLOSSARY_DEPTH = 2;
/** The Category, the subset and the query. */
const TABLE_LINK = /^table\.([^/]*?)(?:\/(.*?))?(?:\?(\w+=.*))?$/s;

export function fault(error: unknown): Drawn {
  return { type: "fault", reason: Problem.from(error).message };
}

interface Owner {
  /** The qualified name whose resources apply. */
  readonly name: string;
  /** Whose short names come first. */
  readonly plugin?: InstalledPlugin;
}

/** Makes what the browser draws, with the resources of one Category, Task or page. */
export class Painter {
  readonly catalog: Catalog;
  readonly resources: ResourceStack;
  readonly #plugin?: InstalledPlugin;

  constructor(catalog: Catalog, { name, plugin }: Owner, locale: string) {
    this.catalog = catalog;
    this.resources = catalog.resources.of(name, locale);
    this.#plugin = plugin;
  }

  /** The icon that the first of these resources names. */
  icon(keys: readonly string[], modifiers?: readonly string[]): Picture {
    return pictureOf(this.catalog.resources.library, {
      ...this.resources.getIcon(keys),
      modifiers,
    });
  }

  /** The rich text of the first of these resources that exists. */
  richText(...keys: string[]): Drawn | undefined {
    try {
      const markup = this.resources.getString(keys, undefined);
      return markup
        ? { type: "richText", children: this.#rich(parseRichText(markup), 0) }
        : undefined;
    } catch (error) {
      return fault(error);
    }
  }

  /** A part that cannot be drawn becomes a fault, and the rest stays. */
  draw(node: Node): Drawn {
    try {
      return this.#draw(node);
    } catch (error) {
      return fault(error);
    }
  }

  parts(parts: readonly Part<Node>[]): Part<Drawn>[] {
    return parts.map((part) => {
      if (part.type === "show") return { ...part, node: this.draw(part.node) };
      if (part.type === "section") {
        return { ...part, parts: this.parts(part.parts) };
      }
      return {
        ...part,
        category: part.category && this.#category(part.category),
      };
    });
  }

  /** The page that a link leads to. */
  pathOf(target: string): string {
    if (target.startsWith("table.")) return this.#tablePathOf(target);
    const [, kind, name = "", selector] =
      /^(\w+)\.([^/]*)(?:\/(.*))?$/s.exec(target) ?? [];
    if (kind === "task") {
      return taskPath(
        this.catalog.tasks.get(name, this.#plugin).name,
        selector ? [selector] : [],
      );
    }
    if (kind === "metatask") {
      return tasksetPath(this.catalog.tasksets.get(name, this.#plugin).name);
    }
    if (kind === "tree") {
      const path = treePath(this.catalog.trees.get(name, this.#plugin).name);
      return selector
        ? `${path}?${new URLSearchParams({ root: selector })}`
        : path;
    }
    if (kind === "item" && selector) {
      return itemPath(this.#category(name), selector);
    }
    throw new Problem("invalid", `A link cannot lead to ${target}`);
  }

  /** A Category's table, or the page that its `pageRenderer` draws in place of that. */
  categoryPath(category: string, query?: URLSearchParams): string {
    const hasOwnPage = this.catalog.resources
      .of(category, this.resources.locale).has(`${category}.pageRenderer`);
    return (hasOwnPage ? ownPagePath : tablePath)(category, query);
  }

  #tablePathOf(target: string): string {
    const [, name = "", subset, rest] = TABLE_LINK.exec(target) ?? [];
    const query = new URLSearchParams(rest);
    if (subset) query.set("subset", subset);
    const parent = query.get("parent");
    if (parent !== null) {
      const [, category, selector] = /^([^/]+)\/(.+)$/s.exec(parent) ?? [];
      if (!category) {
        throw new Problem(
          "invalid",
          `A link's parent is <Category>/<selector>, not ${parent}`,
        );
      }
      query.set("parent", `${this.#category(category)}/${selector}`);
    }
    return this.categoryPath(this.#category(name), query);
  }

  #category(name: string): string {
    return this.catalog.categories.get(name, this.#plugin).name;
  }

  /** A target that leads nowhere, as into a plugin that is absent, gives no path and spoils nothing. */
  #withPath<Part extends { readonly target?: string }>(
    part: Part,
  ): Part & { path?: string; fault?: string } {
    try {
      return { ...part, path: part.target && this.pathOf(part.target) };
    } catch (error) {
      return { ...part, fault: Problem.from(error).message };
    }
  }

  #picture(name: string): Picture {
    return pictureOf(this.catalog.resources.library, { name });
  }

  #reactions(
    { onSelect, onActivate }: TreeReactions,
  ): { [Key in keyof Required<Reactions>]: Reactions[Key] } {
    return {
      onSelect,
      onActivate: typeof onActivate === "object"
        ? { path: this.pathOf(onActivate.open) }
        : onActivate,
    };
  }

  #draw(node: Node): Drawn {
    if (typeof node === "string") return node;
    switch (node.type) {
      case "richText": {
        const rich = formatRichText(
          node.markup,
          node.args,
          this.resources.locale,
        );
        return { type: "richText", children: this.#rich(rich, 0) };
      }
      case "link":
        return this.#link(node.target, { children: [node.text], depth: 0 });
      case "icon": {
        const picture = pictureOf(this.catalog.resources.library, node);
        return {
          type: "icon",
          picture: { tone: node.tone, ...picture },
          label: node.label,
        };
      }
      case "fields":
        return {
          ...node,
          fields: node.fields.map((
            [label, value],
          ) => [label, this.draw(value)]),
        };
      case "table":
        return {
          ...node,
          rows: node.rows.map((row) => row.map((cell) => this.draw(cell))),
        };
      case "stack":
      case "grid":
        return {
          ...node,
          children: node.children.map((child) => this.draw(child)),
        };
      case "section":
        return { ...node, child: this.draw(node.child) };
      case "itemTable": {
        const parent = node.parent &&
          { ...node.parent, category: this.#category(node.parent.category) };
        return { ...node, category: this.#category(node.category), parent };
      }
      case "treeView": {
        const categories = Object.entries(node.categories ?? {}).map((
          [name, reactions],
        ) => [this.#category(name), this.#reactions(reactions)]);
        return {
          ...node,
          ...this.#reactions(node),
          name: this.catalog.trees.get(node.name, this.#plugin).name,
          categories: Object.fromEntries(categories),
        };
      }
      case "panel":
        return {
          ...node,
          child: this.draw(node.child),
          aside: node.aside && this.draw(node.aside),
        };
      case "header":
        return {
          ...node,
          icon: this.#picture(node.icon),
          aside: node.aside && this.draw(node.aside),
        };
      case "card": {
        const { target, icon, ...rest } = node;
        return {
          ...rest,
          icon: this.#picture(icon),
          path: target && this.pathOf(target),
        };
      }
      case "timeline":
        return {
          ...node,
          marks: node.marks?.map((mark) => this.#withPath(mark)),
          links: node.links?.map((link) => this.#withPath(link)),
        };
      case "shelf":
        return { ...node, category: this.#category(node.category) };
      case "slot":
        return {
          ...node,
          parts: fillersOf(this.catalog, node.name),
          empty: this.draw(node.empty),
        };
      default:
        return node;
    }
  }

  #rich(rich: RichText, depth: number): Drawn[] {
    return rich.map((part) => {
      if (typeof part === "string") return part;
      const children = this.#rich(part.children, depth);
      return part.tag === "a"
        ? this.#link(part.href, { children, depth })
        : { type: "element", tag: part.tag, children };
    });
  }

  /** A link that leads nowhere keeps its words, and says why beside them. */
  #link(
    target: string,
    { children, depth }: { children: Drawn[]; depth: number },
  ): Drawn {
    try {
      if (!target.startsWith("glossary.")) {
        return { type: "link", path: this.pathOf(target), children };
      }
      if (depth >= MAX_GLOSSARY_DEPTH) return { type: "richText", children };
      const markup = this.resources.getString([
        target,
        target.slice("glossary.".length),
      ]);
      const definition: Drawn = {
        type: "richText",
        children: this.#rich(parseRichText(markup), depth + 1),
      };
      return { type: "glossary", definition, children };
    } catch (error) {
      return { type: "richText", children: [...children, " ", fault(error)] };
    }
  }
}
