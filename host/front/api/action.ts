import type { z } from "zod";
import type { Connection } from "./connection.ts";
import type { Context, Front } from "../tasks/context.ts";

/** What a request has before anyone is signed in. */
export interface OpenContext extends Front {
  readonly connection: Connection;
}

type ApiContext = OpenContext & Context;

export interface Action<
  Needs = ApiContext,
  Input extends z.ZodType = z.ZodType,
> {
  readonly summary: string;
  readonly input: Input;
  handle(input: z.output<Input>, context: Needs): unknown;
}

/** A protocol class: its actions, by the value of the argument `action`. */
export type ApiClass = Readonly<Record<string, Action>>;

export function defineAction<Input extends z.ZodType>(
  action: Action<ApiContext, Input>,
): Action {
  return action;
}

/** An action that needs no sign-in. */
export function defineOpenAction<Input extends z.ZodType>(
  action: Action<OpenContext, Input>,
): Action<OpenContext> {
  return action;
}

/** The reply of an action that sends none on a WebSocket. */
export const NO_REPLY = Symbol("no reply");
