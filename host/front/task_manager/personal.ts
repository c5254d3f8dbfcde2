import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { Scope, type Viewer } from "../catalog/scope.ts";
import { Product } from "./product.ts";
import type { Products } from "../../shared/messages/sandbox_calls.ts";
import type { ViewContext } from "../views/view.ts";

const MAX_SESSIONS = 2000;

interface SessionData {
  /** Product attributes. A plugin is given only its own, and they go when it is replaced. */
  readonly products: WeakMap<InstalledPlugin, Products>;
  /** What went wrong in InitPlugins. */
  readonly faults: string[];
}

export function remember(
  { products }: SessionData,
  plugin: InstalledPlugin,
  values: Products,
): void {
  products.set(plugin, { ...products.get(plugin), ...values });
}

/** What the front keeps for each session, in memory. */
export class Personal {
  readonly #catalog: Catalog;
  readonly #bySession = new Map<string, Promise<SessionData>>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** The first use in a session runs the product's InitPlugins, in order. */
  of(viewer: Viewer): Promise<SessionData> {
    const data = this.#bySession.get(viewer.id) ?? this.#initialize(viewer);
    // Moved to the end, so that the session that is dropped is the one unused for longest.
    this.#bySession.delete(viewer.id);
    this.#bySession.set(viewer.id, data);
    if (this.#bySession.size > MAX_SESSIONS) {
      this.#bySession.delete(this.#bySession.keys().next().value ?? "");
    }
    return data;
  }

  async #initialize(viewer: Viewer): Promise<SessionData> {
    const data: SessionData = { products: new WeakMap(), faults: [] };
    const product = new Product(this.#catalog, viewer.locale);
    using scope = new Scope(viewer);
    for (const className of product.words("initPlugins")) {
      try {
        const values = await product.extension(scope, {
          className,
          method: "runInit",
        });
        remember(data, product.ownerOf(className), values);
      } catch (error) {
        data.faults.push(`${className}: ${Problem.from(error).message}`);
      }
    }
    return data;
  }
}

/** What the Task Manager's views are given. */
export interface PersonalContext extends ViewContext {
  readonly personal: Personal;
}
