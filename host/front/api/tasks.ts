import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Named } from "../catalog/directory.ts";
import { formModel } from "../tasks/form_model.ts";
import {
  Confirmation,
  previewTask,
  startTask,
  success,
} from "../tasks/run_task.ts";
import { TaskInput } from "../tasks/task_request.ts";
import { TaskResources } from "../views/task_resources.ts";
import { previewUndo, startUndo } from "../tasks/undo.ts";
import { type Run, withoutHashes } from "../../shared/messages/run.ts";
import { type ApiClass, defineAction } from "./action.ts";
import type { Context } from "../tasks/context.ts";
import { withDiffs } from "../views/file_diff.ts";
import { fromWire } from "../../shared/messages/values.ts";

const RunName = z.object({ run: z.string().describe("A run's id.") });
const Start = Confirmation.extend({
  wait: z.boolean().default(true).describe(
    "If false, replies as soon as the run has started.",
  ),
});

async function describe(
  entry: Named,
  withSchema: boolean,
  { catalog, scope }: Context,
): Promise<unknown> {
  try {
    const task = new TaskResources(catalog, entry, scope.viewer.locale);
    const { operands } = task;
    const { label, description, barred } = task.link(scope.viewer.rights);
    return {
      name: task.name,
      shortName: label,
      longName: description,
      keywords: task.get("keywords")?.split(/\s+/).filter(Boolean) ?? [],
      privileges: task.list("privList").map((privilege) =>
        `${task.plugin.name}.${privilege}`
      ),
      allowed: !barred,
      revertAfter: task.revertAfter || undefined,
      publicData: task.list("publicData"),
      operands: operands && { ...operands, category: operands.category.name },
      schema: withSchema
        ? await task.plugin.sandbox.call("taskSchema", { task: task.shortName })
        : undefined,
    };
  } catch (error) {
    return {
      name: entry.name,
      allowed: false,
      reason: Problem.from(error).message,
    };
  }
}

function reply(run: Run, wait: boolean, context: Context): unknown {
  return wait ? success(run, context) : { result: "started", run: run.id };
}

export const tasks: ApiClass = {
  list: defineAction({
    summary: "Lists the Tasks, each with the JSON Schema of its data.",
    input: z.object({
      schemas: z.boolean().default(true).describe(
        "If false, no plugin is started.",
      ),
    }),
    handle: async ({ schemas }, context) => ({
      tasks: await Array.fromAsync(
        context.catalog.tasks.all,
        (task) => describe(task, schemas, context),
      ),
    }),
  }),
  get: defineAction({
    summary: "Describes one Task.",
    input: TaskInput.pick({ task: true }),
    handle: ({ task }, context) =>
      describe(context.catalog.tasks.get(task), true, context),
  }),
  form: defineAction({
    summary:
      "Gives a Task's Form and Guide, with the errors and preview for the data so far.",
    input: TaskInput.extend({
      verify: z.union([
        z.enum(["typed", "all"]),
        z.object({ page: z.string() }),
      ]).default("typed"),
    }),
    handle: formModel,
  }),
  preview: defineAction({
    summary:
      "Gives the exact commands that `run` would run, with secrets masked.",
    input: TaskInput,
    handle: previewTask,
  }),
  run: defineAction({
    summary: "Runs a Task.",
    input: TaskInput.extend(Start.shape),
    handle: async (input, context) =>
      reply(await startTask(input, context), input.wait, context),
  }),
  status: defineAction({
    summary: "Gives the log's entry for a run.",
    input: RunName,
    handle: ({ run }, { catalog, scope }) =>
      catalog.broker.call("getRun", { token: scope.viewer.token, id: run })
        .then(withoutHashes).then(withDiffs),
  }),
  take_secret: defineAction({
    summary:
      "Gives the secret that a run has made, once, to the session that started it without waiting.",
    input: RunName,
    async handle({ run }, { catalog, runs, scope: { viewer } }) {
      // Whoever may not see the run is told that there is none, and is not kept waiting for it.
      await catalog.broker.call("getRun", { token: viewer.token, id: run });
      await runs.settled(run, viewer);
      const secret = runs.secrets.take(run, viewer);
      if (secret !== undefined) return { secret };
      throw new Problem(
        "conflict",
        "This run has no secret to show. A secret is given only once, to the session that started the run",
      );
    },
  }),
  cancel: defineAction({
    summary: "Stops a run, and reverses its finished steps.",
    input: RunName,
    async handle({ run }, { catalog, scope }) {
      await catalog.broker.call("cancel", {
        token: scope.viewer.token,
        id: run,
      });
      return { result: "success" };
    },
  }),
  keep: defineAction({
    summary:
      "Keeps a change that would be reverted. It must be sent over a connection that was made after the change.",
    input: RunName,
    async handle({ run }, { catalog, scope, connection }) {
      await catalog.broker.call("keep", {
        token: scope.viewer.token,
        id: run,
        connected: connection.since,
      });
      return { result: "success" };
    },
  }),
  revert: defineAction({
    summary: "Reverts such a change now, without waiting for its countdown.",
    input: RunName,
    async handle({ run }, { catalog, scope }) {
      const { id, problem } = await catalog.broker.call("revert", {
        token: scope.viewer.token,
        id: run,
      });
      if (problem) throw fromWire({ ...problem, run: id });
      return { result: "success", run: id };
    },
  }),
  preview_undo: defineAction({
    summary: "Gives the exact commands that `undo` would run.",
    input: RunName,
    handle: ({ run }, context) => previewUndo(run, context),
  }),
  undo: defineAction({
    summary: "Undoes a run, unless its Items have changed since.",
    input: RunName.extend(Start.shape),
    handle: async (input, context) =>
      reply(await startUndo(input, context), input.wait, context),
  }),
};
