import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { facesOf } from "../views/faces.ts";
import { translate } from "../views/language.ts";
import { defineView } from "../views/view.ts";
import { type Run, withoutHashes } from "../../shared/messages/run.ts";
import type { RunModel } from "../../shared/messages/views.ts";
import { applicable, shelfOf } from "./shelf_view.ts";
import { itemsOf } from "./subject.ts";
import { captionsOf, TaskResources } from "../views/task_resources.ts";
import type { Context } from "./context.ts";
import { withDiffs } from "../views/file_diff.ts";

const MAX_SHOWN_ITEMS = 50;

type Result = Pick<RunModel, "items" | "category" | "next" | "fault">;

function messageKeyOf({ undoes, steps }: Run): string {
  if (undoes) return "Task.undone";
  return steps.length === 0 ? "Task.unchanged" : "Task.succeeded";
}

/** The run's Items as they are now, and the likely next Tasks. */
async function resultOf(
  { subject }: Run,
  task: TaskResources | undefined,
  context: Context,
): Promise<Result> {
  const { catalog, scope } = context;
  const category = subject && catalog.categories.find(subject.category);
  if (!subject || !category) return { items: [], next: [] };
  const view = new CategoryResources(catalog, category, scope.viewer.locale);
  const items = (await itemsOf(catalog, scope, subject)).filter((item) =>
    item !== undefined
  );
  const named =
    task?.list("nextTask").map((name) =>
      catalog.tasks.find(name, task.plugin)?.name ?? name
    ) ?? [];
  const selection = { category, items };
  const next =
    await (named.length
      ? applicable(named, selection, context)
      : shelfOf(selection, context));
  return {
    category: view.link,
    items: await facesOf(view, items.slice(0, MAX_SHOWN_ITEMS)),
    next: next.filter(({ barred }) => !barred),
  };
}

/** The ResultView: a run while it goes on, and afterwards. */
export const runView = defineView({
  params: z.object({ id: z.string() }),
  async compute({ id }, context: Context): Promise<RunModel> {
    const { catalog, runs, scope } = context;
    const { token, locale } = scope.viewer;
    scope.dependOn(runs.changed);
    const settled = runs.isSettled(id);
    const run = withDiffs(await catalog.broker.call("getRun", { token, id }));
    const entry = catalog.tasks.find(run.task);
    const task = entry && new TaskResources(catalog, entry, locale);
    const succeeded = run.outcome === "succeeded" && settled;
    const { selectors = [] } = run.subject ?? {};
    const undo = run.undoneBy &&
      await catalog.broker.call("getRun", { token, id: run.undoneBy }).catch(
        () => undefined,
      );
    const undoFailed = undo && undo.outcome !== "running" &&
      undo.outcome !== "succeeded";
    const undoneBy = undoFailed ? undefined : run.undoneBy;
    const nothing: Result = { items: [], next: [] };
    const language = { resources: catalog.resources, locale };
    const faultOf = (problem: Problem): string | undefined =>
      problem.code === "forbidden"
        ? undefined
        : translate(problem, language).reason;
    // The record stays readable when its Items cannot be shown.
    const result =
      succeeded || run.outcome === "failed" || run.outcome === "rollbackFailed"
        ? await resultOf(run, task, context).catch((error) => ({
          ...nothing,
          fault: faultOf(Problem.from(error)),
        }))
        : nothing;
    return {
      run: {
        ...withoutHashes(run),
        // A revert that failed has done a part of its work, which its own page shows.
        undoneBy: run.probation?.state === "revertFailed"
          ? run.undoneBy
          : undoneBy,
        problem: run.problem &&
          translate(run.problem, language),
      },
      title: task?.label ?? run.title,
      pluginGone: !catalog.plugins.some(({ name }) => name === run.plugin),
      settling: run.outcome === "succeeded" && !settled,
      message: succeeded
        ? task?.resources.format(
          messageKeyOf(run),
          selectors.join(", "),
          selectors.length,
        )
        : undefined,
      ...succeeded && runs.secrets.has(id, scope.viewer) && { hasSecret: true },
      captions: captionsOf(run.steps, task),
      canUndo: succeeded && run.undoable && !undoneBy && !!task &&
        (!run.subject || !!run.fingerprint),
      ...result,
      next: succeeded ? result.next : [],
    };
  },
});
