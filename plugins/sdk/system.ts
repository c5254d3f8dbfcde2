import type { ResourceStack } from "../../resources/mod.ts";
import type { Attributes, Item } from "./item.ts";

/** Values for the parameters of a query or command. Undefined ones are left out. */
export type Params = Readonly<
  Record<string, string | number | readonly string[] | undefined>
>;

/** The files that the manifest lists under `permissions.read`, and those that its commands write. */
export interface Files {
  /** A file's text. Lines that are not UTF-8 are read as Latin-1. */
  read(path: string): Promise<string>;
  /** The text of the `file` of a command with these parameters, or undefined if there is no such file. */
  current(command: string, params?: Params): Promise<string | undefined>;
  /** The same, as bytes. */
  currentBytes(
    command: string,
    params?: Params,
  ): Promise<Uint8Array | undefined>;
  /** The names in a folder, sorted. */
  list(path: string): Promise<string[]>;
  /** Calls back whenever the file, or anything directly in the folder, changes. */
  watch(
    path: string,
    onChange: () => void,
    options: { signal: AbortSignal },
  ): Promise<void>;
}

/** What a query printed, and how it ended. */
export interface QueryResult {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A Category by name, or an Association: the children, in `category`, of one parent Item. */
export type ItemSource = string | {
  readonly category: string;
  readonly parent: { readonly category: string; readonly selector: string };
};

/** Is told of every existing Item, then `endExists`, then of each change. */
export interface CategoryListener {
  itemAdded?(item: Item): void;
  itemChanged?(item: Item, before: Item): void;
  itemRemoved?(item: Item): void;
  /** The Category's own Attributes. */
  attrsChanged?(attrs: Attributes): void;
  endExists?(): void;
  /** With `endBatch`, brackets changes that belong together. */
  beginBatch?(): void;
  endBatch?(): void;
  /** The Category cannot be read for now. Changes resume when it can. */
  failed?(reason: string): void;
}

/** How long to listen, and to what. */
export interface ListenOptions {
  readonly signal: AbortSignal;
  /** An Item that starts or stops passing is added or removed. */
  readonly filter?: (item: Item) => boolean;
}

/**
 * The plugin's own Categories and those under `permissions.categories`. While serving a person,
 * they hold only what that person may see.
 */
export interface Categories {
  /** Fails with `notFound` for an unknown selector. */
  getItem(category: string, selector: string): Promise<Item>;
  /** Gives undefined for an unknown selector. */
  findItem(category: string, selector: string): Promise<Item | undefined>;
  /** The Items, ordered by selector. */
  list(source: ItemSource): Promise<Item[]>;
  /** Follows a Category or Association until the signal aborts. */
  listen(
    source: ItemSource,
    listener: CategoryListener,
    options: ListenOptions,
  ): void;
}

/** Everything that a plugin can reach. */
export interface System {
  readonly files: Files;
  readonly categories: Categories;
  /**
   * Runs one of the manifest's read-only `queries`. A non-zero exit is a result, not an error. If it
   * cannot run on this machine, the Problem's `lacks` says why.
   */
  query(name: string, params?: Params): Promise<QueryResult>;
  /**
   * The lines of a query that the manifest marks as a `stream`, as they come. The program waits while
   * they are not taken, and is killed when the signal aborts or the loop is left. A non-zero exit throws.
   */
  stream(
    name: string,
    options: { params?: Params; signal: AbortSignal },
  ): AsyncIterable<string>;
}

/** The person whom a call serves. */
export interface User {
  readonly name: string;
  readonly isAdministrator: boolean;
}

/** The System, while serving one person. */
export interface UserContext extends System {
  readonly user: User;
  /** Resources in that person's language. */
  readonly resources: ResourceStack;
  readonly serverName: string;
}
