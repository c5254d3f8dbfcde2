import * as z from "zod";
import type { ViewModels } from "../../shared/messages/views.ts";
import { TaskResources } from "../views/task_resources.ts";
import { defineView } from "../views/view.ts";
import type { Context } from "./context.ts";

/** The changes that will be reverted unless they are kept, of those that the viewer may keep. */
export const probationView = defineView({
  params: z.object({}),
  async compute(
    _,
    { catalog, runs, scope }: Context,
  ): Promise<ViewModels["probation"]> {
    const { token, locale } = scope.viewer;
    scope.dependOn(runs.changed);
    const pending = await catalog.broker.call("pending", { token });
    return {
      pending: pending.map((run) => {
        const task = catalog.tasks.find(run.task);
        return {
          ...run,
          title: task
            ? new TaskResources(catalog, task, locale).label
            : run.title,
        };
      }),
    };
  },
});
