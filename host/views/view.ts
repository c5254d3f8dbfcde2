import type { z } from "zod";
import type { Catalog } from "../catalog/catalog.ts";
import type { Scope } from "../catalog/scope.ts";
import type { Jobs } from "../tasks/jobs.ts";
import type { Personal } from "../tasks/personal.ts";
import type { RunTracker } from "../tasks/run_tracker.ts";

/** The long-lived parts of the front. */
export interface Front {
  readonly catalog: Catalog;
  readonly personal: Personal;
  readonly runs: RunTracker;
  readonly jobs: Jobs;
}

/** The front, while it serves one person. */
export interface Context extends Front {
  readonly scope: Scope;
}

/** A model made from what it reads through its scope, and made again when any of that changes. */
export interface View<Model, Params extends z.ZodType = z.ZodType> {
  readonly params: Params;
  compute(params: z.output<Params>, context: Context): Model | Promise<Model>;
}

export function defineView<Model, Params extends z.ZodType>(
  view: View<Model, Params>,
): View<Model, Params> {
  return view;
}
