import * as z from "zod";
import type { Catalog } from "../catalog/catalog.ts";
import { TaskResources } from "../views/task_resources.ts";
import { type Action, type ApiClass, defineAction } from "./action.ts";
import { spelling } from "./any_case.ts";
import { dispatcher, dispatcherRefusal, eventActions } from "./jobs.ts";
import { items } from "./items.ts";
import { pluginClass } from "./plugin_class.ts";
import { tasks } from "./tasks.ts";
import { views } from "./views.ts";
import type { Context } from "../tasks/context.ts";

/** The host's classes, by `<namespace>/<name>`. */
export const OWN_CLASSES: Readonly<Record<string, ApiClass>> = {
  "rpc/dispatcher": dispatcher,
  "sysadm/items": items,
  "sysadm/tasks": tasks,
  "sysadm/views": views,
};

/** A class by name. Plugins may each serve some actions of one class, but none of the host's. */
export function classNamed(
  catalog: Catalog,
  asked: string,
): ApiClass | undefined {
  const name = spelling(asked, [
    ...Object.keys(OWN_CLASSES),
    ...catalog.plugins.flatMap(({ manifest }) => Object.keys(manifest.classes)),
  ]) ?? asked;
  if (Object.hasOwn(OWN_CLASSES, name)) return OWN_CLASSES[name];
  const parts = catalog.plugins
    .filter(({ manifest }) => Object.hasOwn(manifest.classes, name))
    .map((plugin) => pluginClass(plugin, name));
  return parts.length > 0 ? Object.assign({}, ...parts) : undefined;
}

/** What a person can reach, and whether they could change anything through it. */
function reachOf(context: Context): Record<string, "read" | "read/write"> {
  const { catalog, scope: { viewer: { rights, locale } } } = context;
  const mayRun = (name: string): boolean => {
    const task = catalog.tasks.find(name);
    return !!task &&
      !new TaskResources(catalog, task, locale).refusal(rights, []);
  };
  const access = (writes: boolean): "read" | "read/write" =>
    writes ? "read/write" : "read";
  const served = new Map<string, "read" | "read/write">();
  for (const { name: plugin, manifest } of catalog.plugins) {
    for (const [name, actions] of Object.entries(manifest.classes)) {
      const writes = Object.values(actions).some((rule) =>
        "task" in rule && mayRun(`${plugin}.task.${rule.task}`)
      );
      if (writes || !served.has(name)) served.set(name, access(writes));
    }
  }
  return {
    ...Object.fromEntries(served),
    ...dispatcherRefusal(context) ? {} : { "rpc/dispatcher": "read/write" },
    "sysadm/items": "read",
    "sysadm/tasks": access(catalog.tasks.all.some(({ name }) => mayRun(name))),
    "sysadm/views": "read",
  };
}

/** The names that need a sign-in and take no `action`, by `<namespace>/<name>`. */
export const PLAIN_ACTIONS: Readonly<Record<string, Action>> = {
  ...eventActions,
  "rpc/query": defineAction({
    summary: "Lists the classes that the caller can reach.",
    input: z.unknown(),
    handle: (_, context) => reachOf(context),
  }),
};
