import type { z } from "zod";
import type { Catalog } from "../catalog/catalog.ts";
import type { Scope } from "../catalog/scope.ts";

/** What every view is given while it serves one person. The folders above this one add to it. */
export interface ViewContext {
  readonly catalog: Catalog;
  readonly scope: Scope;
}

/** A model made from what it reads through its scope, and made again when any of that changes. */
export interface View<
  Model,
  Params extends z.ZodType = z.ZodType,
  Needs = ViewContext,
> {
  readonly params: Params;
  compute(params: z.output<Params>, context: Needs): Model | Promise<Model>;
}

export function defineView<
  Model,
  Params extends z.ZodType,
  Needs = ViewContext,
>(
  view: View<Model, Params, Needs>,
): View<Model, Params, Needs> {
  return view;
}
