import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import type { Scope } from "../catalog/scope.ts";
import { HOST_PACKAGE } from "../../../resources/resource_sets.ts";
import { Painter } from "../views/painter.ts";
import { wordsOf } from "../views/words.ts";
import type { Picture } from "../../shared/messages/drawn.ts";
import type { ResultOf } from "../../shared/pipes/peer.ts";
import type { sandboxCalls } from "../../shared/messages/sandbox_calls.ts";
import { homePageOf } from "./home_page.ts";

type ExtensionMethod = "renderPage" | "renderTitle" | "runAction" | "runInit";

export interface TocEntry {
  readonly type: string;
  readonly index: number;
  readonly title: string;
  readonly icon?: Picture;
  readonly target: string;
  readonly key: string;
  readonly path: string;
}

/** The Task Manager's resources: Tickbird's own, or those of the product that `--product` names. */
export class Product extends Painter {
  readonly #name: string;

  constructor(catalog: Catalog, locale: string) {
    const name = `${catalog.machine.product ?? HOST_PACKAGE}.TaskManager`;
    super(catalog, {
      name,
      plugin: catalog.plugins.find((plugin) => plugin.owns(name)),
    }, locale);
    this.#name = name;
    if (!catalog.resources.library.has(`${name}P`)) {
      throw new Problem(
        "notFound",
        `--product: ${catalog.machine.product} has no TaskManagerP.properties`,
      );
    }
  }

  get(key: string): string | undefined {
    return this.resources.getString(`TaskManager.${key}`, undefined);
  }

  words(key: string): string[] {
    return wordsOf(this.resources, `TaskManager.${key}`);
  }

  /** A `home` entry is the class page that a plugin offers, and is left out if none does. */
  get toc(): TocEntry[] {
    const entries = this.words("TOC.item").flatMap((type, index) => {
      const entry = {
        type,
        index,
        title: this.get(`TOC.item${index}.title`) ?? "",
        target: this.get(`TOC.item${index}.target`)?.trim() ?? "",
        key: `TaskManager.TOC.item${index}`,
      };
      if (type !== "home") return [entry];
      const offered = homePageOf(this.catalog, this.resources.locale);
      return offered ? [{ ...entry, ...offered, type: "class" }] : [];
    });
    const first = entries.find(({ type }) => type !== "separator");
    return entries.map((entry) => ({
      ...entry,
      path: entry === first ? "" : `page/${entry.index}`,
    }));
  }

  /** The label and class of a button. */
  button(index: number): { label: string; className: string } {
    const label = this.words("buttonItem")[index];
    if (label === undefined) {
      throw new Problem("notFound", `There is no button ${index}`);
    }
    return {
      label,
      className: this.resources.getString(
        `TaskManager.buttonItem${index}.target`,
      ).trim(),
    };
  }

  ownerOf(className: string): InstalledPlugin {
    const owner = this.catalog.plugins.find((plugin) => plugin.owns(className));
    if (!owner) {
      throw new Problem("notFound", `No plugin holds the class ${className}`);
    }
    return owner;
  }

  /** Draws what a class returns, with the resources of the plugin that holds it. */
  painterFor(className: string): Painter {
    const owner = { name: className, plugin: this.ownerOf(className) };
    return new Painter(this.catalog, owner, this.resources.locale);
  }

  /** Calls a class of the product, in the sandbox of the plugin that holds it. */
  extension<Method extends ExtensionMethod>(
    scope: Scope,
    { className, method, about, query }: {
      className: string;
      method: Method;
      about?: string;
      query?: Record<string, string>;
    },
  ): Promise<ResultOf<typeof sandboxCalls, Method>> {
    const plugin = this.ownerOf(className);
    const bundle = plugin.owns(this.#name) ? this.#name : className;
    return this.catalog.onBehalf(
      { scope, plugin },
      (caller) =>
        plugin.sandbox.call<ExtensionMethod>(method, {
          caller,
          className,
          bundle,
          about,
          query,
        }),
    ) as Promise<
      ResultOf<typeof sandboxCalls, Method>
    >;
  }
}
