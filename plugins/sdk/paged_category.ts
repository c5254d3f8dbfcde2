import type { Awaitable } from "./answer.ts";
import type { Following } from "./follow.ts";
import type { Item } from "./item.ts";
import type { UserContext } from "./system.ts";

/** A value that a filter offers. Without a label, the resources give one. */
export type FilterChoice = string | {
  readonly value: string;
  readonly label: string;
};

/** One way to narrow a paged Category. */
export interface PageFilter {
  /** A `time` reaches `page` as ISO 8601 in UTC. Other values are as the person gave them. */
  readonly type: "text" | "choice" | "time";
  /** What a `choice` offers, or a `text` suggests. */
  choices?(context: UserContext): Awaitable<readonly FilterChoice[]>;
  /** A Category's qualified name. Under a parent Item from it, this filter is that Item's selector. */
  readonly parent?: string;
}

/** Which Items are wanted. Without `before` or `after`, the newest. */
export interface PageRequest {
  /** What the person searches for; empty if nothing. */
  readonly search: string;
  /** The filters that are set. */
  readonly filters: Readonly<Record<string, string | undefined>>;
  /** A selector. The Items just older than it are wanted. */
  readonly before?: string;
  /** A selector. The Items just newer than it are wanted. */
  readonly after?: string;
  /** How many. Giving fewer says that there are no more in that direction. */
  readonly limit: number;
}

/** A history too long to hold, read a page at a time for each person. Its Items never change. */
export interface PagedCategory extends Following {
  /** By name, in the order shown. */
  readonly filters?: Readonly<Record<string, PageFilter>>;
  /** Gives the Items, newest first. */
  page(context: UserContext, request: PageRequest): Awaitable<readonly Item[]>;
  /** Looks up one Item, for its ItemView. */
  find?(context: UserContext, selector: string): Awaitable<Item | undefined>;
  /** How often to ask for newer Items while someone follows; 2 unless set. */
  readonly everySeconds?: number;
}

/** Defines a paged Category. The manifest must list it too, saying who may see it. */
export function pagedCategory(definition: PagedCategory): PagedCategory {
  return definition;
}
