import type { Awaitable } from "./answer.ts";
import type { LinkTarget, Node } from "./node.ts";
import type { UserContext } from "./system.ts";

/** What an InitPlugin is given. */
export interface InitContext extends UserContext {
  /** Stores values of one of this plugin's products, so that its Tasks need not ask for them. */
  setProductAttributes(
    product: string,
    values: Readonly<Record<string, unknown>>,
  ): void;
}

/** What a button's action leads to. */
export interface ActionOutcome {
  /** Shown to the person. */
  readonly message?: string;
  /** Opened next. */
  readonly open?: LinkTarget;
}

/**
 * Code that extends the Task Manager. Export it from `mod.ts` under the last part of the class name
 * that `TaskManagerP.properties` gives. A page or title is drawn again whenever a Category that it
 * read changes.
 */
export interface TaskManagerExtension {
  /**
   * A `class` page of the table of contents, the frame that a button opens, a part of a slot, or a
   * Category's own page, which gets the parameters of its address as `query`.
   */
  renderPage?(
    context: UserContext,
    place?: {
      readonly about?: string;
      readonly query?: Readonly<Record<string, string>>;
    },
  ): Awaitable<Node>;
  /** A button's action. It cannot change the system, but may open a Task. */
  runAction?(context: UserContext): Awaitable<ActionOutcome>;
  /** The TitleRenderer. */
  renderTitle?(context: UserContext): Awaitable<string>;
  /** An InitPlugin: runs once per sign-in, before the Task Manager or any Task is shown. */
  init?(context: InitContext): Awaitable<void>;
}
