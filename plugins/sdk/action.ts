import type { z } from "zod";
import type { UserContext } from "./system.ts";

/** How an action's arguments become a run of the Task that the manifest names. */
export interface TaskCall {
  readonly data: Readonly<Record<string, unknown>>;
  readonly operands?: readonly string[];
  /** The argument behind each TaskData field, so that an error names what the client sent. */
  readonly fields?: Readonly<Record<string, string>>;
  /** Replies without a run, because everything is already as it was asked to be. */
  readonly nothingToDo?: boolean;
  /** The reply on success; `{result: "success"}` unless set. */
  readonly reply?: unknown;
}

/** One action of a protocol class. */
export interface Action<Input extends z.ZodType = z.ZodType> {
  /** One sentence, for the API's description. */
  readonly summary: string;
  /** The arguments, apart from `action`. */
  readonly input: Input;
  /** Gives the reply if the manifest says that the action `reads`, else a TaskCall. */
  handle(args: z.output<Input>, context: UserContext): unknown;
}

/** Defines an action of a protocol class. */
export function action<Input extends z.ZodType>(
  definition: Action<Input>,
): Action {
  return definition;
}
