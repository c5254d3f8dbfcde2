import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Scope } from "../catalog/scope.ts";
import { parse } from "../../shared/pipes/parse.ts";
import type { OpenContext } from "./action.ts";
import { inAnyCase } from "./any_case.ts";
import { classNamed, PLAIN_ACTIONS } from "./classes.ts";
import { openActions, signInActions } from "./sign_in.ts";

export interface Request {
  readonly namespace: string;
  readonly name: string;
  readonly args?: unknown;
}

const isRpc = (namespace: string): boolean => namespace.toLowerCase() === "rpc";

export function changesSignIn({ namespace, name }: Request): boolean {
  return isRpc(namespace) && !!inAnyCase(signInActions, name);
}

const WithAction = z.looseObject({ action: z.string() });

/** Answers one request, whichever way it came. */
export async function dispatch(
  request: Request,
  context: OpenContext,
): Promise<unknown> {
  const { namespace, name, args } = request;
  const className = `${namespace}/${name}`;
  const open = isRpc(namespace)
    ? inAnyCase(signInActions, name) ?? inAnyCase(openActions, name)
    : undefined;
  if (open) {
    return open.handle(parse(open.input, args || {}, className), context);
  }

  using scope = new Scope(await context.connection.viewer());
  const plain = inAnyCase(PLAIN_ACTIONS, className);
  if (plain) {
    return await plain.handle(parse(plain.input, args, className), {
      ...context,
      scope,
    });
  }

  const actions = classNamed(context.catalog, className);
  if (!actions) throw new Problem("notFound", `There is no class ${className}`);
  const { action: actionName, ...input } = parse(
    WithAction,
    args || {},
    className,
  );
  const action = inAnyCase(actions, actionName);
  if (!action) {
    const sentence = `${className} has no action ${actionName}; it has ${
      Object.keys(actions).join(", ")
    }`;
    throw new Problem("invalid", sentence, { field: "action" });
  }
  return await action.handle(parse(action.input, input, actionName), {
    ...context,
    scope,
  });
}
