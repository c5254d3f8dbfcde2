import type { Awaitable } from "./answer.ts";
import type { Following } from "./follow.ts";
import type { Attributes, Item, Sequence } from "./item.ts";
import type { System } from "./system.ts";

/** How the children of one Item are found in another Category. */
export type Association =
  /** The parent lists its children's selectors. */
  | { readonly parentLists: Sequence }
  /** Each child holds its parent's selector in this Attribute. */
  | { readonly childNames: string }
  /** Code decides, pair by pair. */
  | { readonly test: (parent: Item, child: Item) => boolean };

/** A Category's whole content at one moment. */
export type Snapshot = readonly Item[] | {
  readonly items: readonly Item[];
  /** The Category's own Attributes. */
  readonly attrs: Attributes;
};

/** What a monitor reports through. */
export interface CategoryWriter {
  /** Fails if the selector is taken. */
  addItem(item: Item): void;
  /** Fails if the selector is unknown. */
  changeItem(item: Item): void;
  /** Fails if the selector is unknown. */
  removeItem(selector: string): void;
  setAttrs(attrs: Attributes): void;
  /** Says that every existing Item has been added. Viewers wait for it. */
  endExists(): void;
  /** Makes the changes in `changes` reach viewers together. */
  batch(changes: () => void): void;
}

interface CategoryBase {
  /** By the child Category's name. */
  readonly associations?: Readonly<Record<string, Association>>;
  /** Looks up an Item that exists but cannot be listed, such as a directory user. */
  find?(
    system: System,
    selector: string,
  ): Awaitable<Item | undefined>;
}

/** A Category that is read whole. Tickbird works out the differences. */
export interface LoadedCategory extends CategoryBase, Following {
  /** With `isChange`, only `follow` has asked for this load, so reading what it heard of is enough. */
  load(system: System, reason: { isChange: boolean }): Awaitable<Snapshot>;
  /** Files and folders whose change calls `load` again. */
  readonly watch?: readonly string[];
  /** Also calls `load` at this interval, while someone is looking. */
  readonly everySeconds?: number;
}

/** A Category that reports its own changes. */
export interface MonitoredCategory extends CategoryBase {
  /** Starts when someone first looks. The signal aborts when nobody does. */
  monitor(
    system: System,
    writer: CategoryWriter,
    signal: AbortSignal,
  ): Awaitable<void>;
}

/** A live collection of Items of one type. */
export type Category = LoadedCategory | MonitoredCategory;

/** Defines a Category. The manifest must list it too, saying who may see it. */
export function category(definition: Category): Category {
  return definition;
}
