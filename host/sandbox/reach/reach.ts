import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  Categories,
  Files,
  ItemSource,
  System,
} from "../../../plugins/sdk/system.ts";
import {
  type Changes,
  type Source,
  toWire,
  type WireProblem,
} from "../../shared/messages/values.ts";
import type { BrokerLink, FrontLink } from "./links.ts";
import { listening } from "./listening.ts";
import type { BrokerStreams } from "./streams.ts";

interface Links {
  readonly files: Files;
  readonly streams: BrokerStreams;
  readonly broker: BrokerLink;
  readonly front: () => FrontLink;
}

const toSource = (source: ItemSource): Source =>
  typeof source === "string" ? { category: source } : source;

/** Makes the System that plugin code is handed. It checks nothing: the other processes do. */
export class Reach {
  /** These go through the front, which knows whom the plugin is serving. */
  privilegedQueries: readonly string[] = [];
  readonly #links: Links;
  readonly #listeners = new Map<
    number,
    (news: Changes | WireProblem) => void
  >();
  #nextId = 1;

  constructor(links: Links) {
    this.#links = links;
  }

  get front(): FrontLink {
    return this.#links.front();
  }

  /** `scope` stands for the person being served, if there is one. */
  system(scope?: number): System {
    const { files, streams, broker } = this.#links;
    return {
      files,
      categories: this.#categories(scope),
      query: (name, params = {}) =>
        this.privilegedQueries.includes(name)
          ? this.front.call("privilegedQuery", { scope, name, params })
          : broker.call("query", { name, params }),
      stream: (name, options) => streams.lines(name, options),
    };
  }

  checkWatches(): Promise<void> {
    return this.#links.broker.call("checkWatches", {});
  }

  heard(id: number, news: Changes | WireProblem): void {
    this.#listeners.get(id)?.(news);
  }

  #categories(scope: number | undefined): Categories {
    const findItem: Categories["findItem"] = async (category, selector) =>
      await this.front.call("findItem", { scope, category, selector }) ??
        undefined;
    return {
      findItem,
      getItem: async (category, selector) => {
        const item = await findItem(category, selector);
        if (!item) {
          throw new Problem("notFound", `${category} has no Item ${selector}`);
        }
        return item;
      },
      list: async (source) => [
        ...await this.front.call("listItems", { scope, ...toSource(source) }),
      ],
      listen: (source, listener, { signal, filter }) => {
        if (signal.aborted) return;
        const id = this.#nextId++;
        this.#listeners.set(id, listening(listener, filter));
        signal.addEventListener("abort", () => {
          this.#listeners.delete(id);
          this.front.notify("unlisten", { id });
        });
        this.front.call("listen", { id, scope, ...toSource(source) })
          .catch((error) => this.heard(id, toWire(error)));
      },
    };
  }
}
