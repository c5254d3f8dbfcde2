import type { z } from "zod";
import type { Action } from "./action.ts";
import type { Category } from "./category.ts";
import type { Task } from "./task.ts";

/** The default export of a plugin's `mod.ts`. */
export interface Plugin {
  /** By short name. */
  readonly categories?: Readonly<Record<string, Category>>;
  /** By short name. */
  readonly tasks?: Readonly<Record<string, Task>>;
  /** Values that several Tasks share, asked for once per sign-in. By product name. */
  readonly products?: Readonly<Record<string, z.ZodObject>>;
  /** By protocol class, then by action, as in the manifest. */
  readonly classes?: Readonly<Record<string, Readonly<Record<string, Action>>>>;
}

/** Defines a plugin. */
export function definePlugin(definition: Plugin): Plugin {
  return definition;
}
