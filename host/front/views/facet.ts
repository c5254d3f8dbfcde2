import {
  type Attribute,
  attributeOf,
  type Item,
} from "../../../plugins/sdk/item.ts";
import { Tone } from "../../../plugins/sdk/node.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { humanize } from "../../shared/basics/names.ts";
import type { Drawn } from "../../shared/messages/drawn.ts";
import type { CategoryResources } from "./category_resources.ts";
import { renderAll, type Renderer } from "./coded_renderer.ts";
import { namesOf } from "./faces.ts";
import { FACET_KINDS } from "./facet_kinds.ts";
import { fault } from "./painter.ts";
import { itemPath } from "./paths.ts";

const ISO_TIME = /^\d{4}-\d\d-\d\dT/;

/** One column of an ItemTable, or one field of an ItemView. Their resources work alike. */
export class Facet {
  readonly name: string;
  readonly #view: CategoryResources;
  readonly #kind: keyof typeof FACET_KINDS;
  readonly #defaultMethod: string;

  constructor(
    view: CategoryResources,
    { kind, name, method = "toString" }: {
      kind: keyof typeof FACET_KINDS;
      name: string;
      method?: string;
    },
  ) {
    this.name = name;
    this.#view = view;
    this.#kind = kind;
    this.#defaultMethod = method;
  }

  /** The full key `<Category>.<kind>.<property>.<name>`, with anything that follows. */
  key(property: string, ...more: string[]): string {
    return [this.#view.category.name, this.#kind, property, this.name, ...more]
      .join(".");
  }

  get(property: string, ...more: string[]): string | undefined {
    return this.#view.resources.getString(
      this.key(property, ...more),
      undefined,
    );
  }

  get label(): string {
    const { hasDefaultLabels } = this.#view.category.plugin;
    return this.get("label", "label") ?? this.get("label") ??
      (hasDefaultLabels ? humanize(this.name) : this.name);
  }

  get method(): string {
    return this.get("method")?.trim() ?? this.#defaultMethod;
  }

  get attribute(): string {
    return this.get("basedOn")?.trim() ?? this.name;
  }

  get renderer(): Renderer {
    const { category, resources: { locale } } = this.#view;
    const { key, defaultSuffix } = FACET_KINDS[this.#kind];
    const className = this.#view.word(`${this.#kind}.${key}`) ??
      category.name + defaultSuffix;
    return {
      category,
      className,
      key: `${this.#kind}.${key}`,
      name: this.name,
      locale,
    };
  }

  /** One Drawn for each Item. Whatever goes wrong becomes a fault in the places that it spoils. */
  async draw(items: readonly Item[]): Promise<Drawn[]> {
    try {
      const { method } = this;
      if (method === "name") return await this.#names(items);
      const isCoded = (FACET_KINDS[this.#kind].coded as readonly string[])
        .includes(
          method,
        );
      if (isCoded) return await this.#coded(items);
      const drawValue = this.#drawer(method);
      const { attribute } = this;
      const missing = this.#missing();
      return items.map((item) => {
        const value = attributeOf(item, attribute);
        try {
          return value === undefined ? missing : drawValue(value, item);
        } catch (error) {
          return fault(error);
        }
      });
    } catch (error) {
      return items.map(() => fault(error));
    }
  }

  #missing(): Drawn {
    const text = this.get("missing");
    return text ? { type: "text", text, tone: "neutral" } : "";
  }

  async #names(items: readonly Item[]): Promise<Drawn[]> {
    const names = await namesOf(this.#view, items);
    return items.map(({ selector }, index) => {
      const { name = selector, fault: reason } = names[index] ?? {};
      const link: Drawn = {
        type: "link",
        path: itemPath(this.#view.category.name, selector),
        children: [name],
      };
      return reason
        ? {
          type: "stack",
          row: true,
          children: [link, { type: "fault", reason }],
        }
        : link;
    });
  }

  async #coded(items: readonly Item[]): Promise<Drawn[]> {
    const rendered = await renderAll(this.renderer, {
      method: FACET_KINDS[this.#kind].method,
      items,
    });
    return rendered.map(({ node, fault: reason }) => {
      if (reason !== undefined) return { type: "fault", reason };
      return node === undefined ? this.#missing() : this.#view.draw(node);
    });
  }

  #drawer(method: string): (value: Attribute, item: Item) => Drawn {
    const view = this.#view;
    const { resources } = view;
    const toned = (value: Attribute, text: string): Drawn => {
      const tone = Tone.safeParse(this.get("tone", `${value}`)?.trim()).data;
      return tone && text ? { type: "badge", text, tone } : text;
    };
    switch (method) {
      case "toString": {
        const key = this.key("format");
        if (!resources.has(key)) return String;
        return (value) =>
          resources.format(
            key,
            ISO_TIME.test(`${value}`) ? new Date(`${value}`) : value,
          );
      }
      case "lookup":
        return (value) =>
          toned(value, this.get("lookup", `${value}`) ?? `${value}`);
      case "icon":
        return (value) => {
          const keys = [this.key("icon", `${value}`), this.key("icon")];
          const label = this.get("lookup", `${value}`) ?? `${value}`;
          return resources.has(keys)
            ? { type: "icon", picture: view.icon(keys), label }
            : "";
        };
      case "richText": {
        const target = resources.getString(this.key("category")).trim();
        const { catalog, category: { plugin } } = view;
        // The manifest's word for it shows that the name is no slip: its plugin is not installed.
        const isAbsent = !catalog.categories.find(target) &&
          plugin.manifest.permissions.categories.includes(target);
        if (isAbsent) return String;
        const { name } = catalog.categories.get(target, plugin);
        const selectorAttr = resources.getString(this.key("selector")).trim();
        return (value, item) => {
          const selector = attributeOf(item, selectorAttr)?.toString();
          return selector
            ? {
              type: "link",
              path: itemPath(name, selector),
              children: [`${value}`],
            }
            : `${value}`;
        };
      }
      default:
        throw new Problem(
          "invalid",
          `${this.key("method")}: there is no method ${method}`,
        );
    }
  }
}
