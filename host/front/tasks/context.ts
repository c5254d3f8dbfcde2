import type { Catalog } from "../catalog/catalog.ts";
import type { Personal } from "../task_manager/personal.ts";
import type { ViewContext } from "../views/view.ts";
import type { Jobs } from "./jobs.ts";
import type { RunTracker } from "./run_tracker.ts";

/** The long-lived parts of the front. */
export interface Front {
  readonly catalog: Catalog;
  readonly personal: Personal;
  readonly runs: RunTracker;
  readonly jobs: Jobs;
}

/** The front, while it serves one person. */
export interface Context extends Front, ViewContext {}
