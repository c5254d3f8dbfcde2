import type { z } from "zod";
import type { Action } from "./action.ts";
import type { Objection } from "./answer.ts";
import type { Category } from "./category.ts";
import type { Attributes, Item } from "./item.ts";
import type { PagedCategory } from "./paged_category.ts";
import type { UserContext } from "./system.ts";
import type { Step, Task } from "./task.ts";

/** The default export of a plugin's `mod.ts`. */
export interface Plugin {
  /** By short name. */
  readonly categories?: Readonly<Record<string, Category | PagedCategory>>;
  /** By short name. */
  readonly tasks?: Readonly<Record<string, Task>>;
  /** Values that several Tasks share, asked for once per sign-in. By product name. */
  readonly products?: Readonly<Record<string, z.ZodObject>>;
  /**
   * Returns or throws the reason why this person may not now run these stored inverses. Privileges,
   * and that the Items are unchanged, are checked without it.
   */
  verifyUndo?(
    context: UserContext,
    undo: { readonly steps: readonly Step[] },
  ): Objection;
  /**
   * By a Task's short name: the Attributes that an earlier version would have given an Item. An undo
   * of a run whose result listed no `attrs` accepts these too. Undefined accepts any Attributes.
   */
  readonly formerAttrs?: Readonly<
    Record<string, (item: Item) => Attributes | undefined>
  >;
  /**
   * Called once every command of a run or an undo has succeeded. Returns the reason why the system
   * is not as was asked, which fails the run. Nothing is rolled back.
   */
  verifyRun?(
    context: UserContext,
    run: { readonly steps: readonly Step[]; readonly started: Date },
  ): Objection;
  /** By protocol class, then by action, as in the manifest. */
  readonly classes?: Readonly<Record<string, Readonly<Record<string, Action>>>>;
}

/** Defines a plugin. */
export function definePlugin(definition: Plugin): Plugin {
  return definition;
}
