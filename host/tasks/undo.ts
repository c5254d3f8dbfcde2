import { Problem } from "../../plugins/sdk/problem.ts";
import type { Context } from "../views/view.ts";
import type { Run } from "../wire/run.ts";
import { toWire } from "../wire/values.ts";
import type { ShownPreview } from "../wire/views.ts";
import { type Confirmation, earlierRun, shown, standing } from "./run_task.ts";
import { fingerprintOf, type Standing } from "./subject.ts";
import { TaskResources } from "./task_resources.ts";

interface Original {
  readonly run: Run;
  readonly task: TaskResources;
  readonly now: Standing;
  /** Set if the run's Items are no longer as it left them. */
  readonly conflict?: Problem;
}

async function original(id: string, context: Context): Promise<Original> {
  const { catalog, scope: { viewer: { token, locale } } } = context;
  const run = await catalog.broker.call("getRun", { token, id });
  const { subject } = run;
  const task = new TaskResources(catalog, catalog.tasks.get(run.task), locale);
  if (subject) {
    await catalog.categories.get(subject.category).sync({ reload: true });
  }
  const now = await standing(context, subject);
  if (!subject || fingerprintOf(subject, now) === run.fingerprint) {
    return { run, task, now };
  }
  const names = subject.selectors.join(", ");
  const sentence = `Cannot undo this run: ${names} has changed since`;
  return {
    run,
    task,
    now,
    conflict: new Problem("conflict", sentence, {
      phrase: ["changedSince", names],
    }),
  };
}

export async function previewUndo(
  id: string,
  context: Context,
): Promise<ShownPreview> {
  const { catalog, scope } = context;
  const preview = await catalog.broker.call("previewUndo", {
    token: scope.viewer.token,
    id,
  });
  const { run, task, conflict } = await original(id, context);
  if (conflict) throw conflict;
  const names = run.subject?.selectors.join(", ");
  const warning = task.get("undoWarning") &&
    task.resources.format("Task.undoWarning", names);
  return { ...shown(task, preview), warning };
}

export async function startUndo(
  input: Confirmation & { run: string },
  context: Context,
): Promise<Run> {
  const { catalog: { broker }, runs, scope: { viewer: { token } } } = context;
  const { run: id, digest, requestId } = input;
  const { run, task, now, conflict } = await original(id, context);
  const earlier = await earlierRun(input, context);
  if (earlier?.undoes === id) return earlier;
  if (earlier) {
    throw new Problem(
      "conflict",
      `The requestId ${requestId} was used for another request`,
    );
  }
  if (conflict) {
    // The broker's own reasons, such as "already undone", say more and come first.
    await broker.call("previewUndo", { token, id });
    await broker.call("refuse", {
      ...run,
      token,
      undoes: id,
      problem: toWire(conflict),
    });
    throw conflict;
  }
  const undoing = await broker.call("undo", { token, id, digest, requestId });
  runs.follow(undoing, { before: now, timeoutMs: task.eventTimeoutMs });
  return undoing;
}
