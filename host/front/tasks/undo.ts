import { Problem } from "../../../plugins/sdk/problem.ts";
import { humanize } from "../../shared/basics/names.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { own } from "../../shared/basics/own.ts";
import {
  type CommandCall,
  notUndoable,
  type Preview,
  type Run,
} from "../../shared/messages/run.ts";
import { toWire, type WireProblem } from "../../shared/messages/values.ts";
import type { ShownPreview } from "../../shared/messages/views.ts";
import { reusedRequestId } from "./request_mark.ts";
import {
  type Confirmation,
  earlierRun,
  everyItemOf,
  probationOf,
  withCaptions,
} from "./run_task.ts";
import { fingerprintOf, type SubjectItems, tracesOf } from "./subject.ts";
import { TaskResources } from "../views/task_resources.ts";
import { verifierOf } from "./verify_run.ts";
import type { Context } from "./context.ts";
import type { Expectation } from "./run_tracker.ts";
import { translate } from "../views/language.ts";

const MAX_NAMED = 5;

interface Undoable {
  readonly task: TaskResources;
  readonly preview: Preview;
  readonly revertible: boolean;
  readonly caution?: WireProblem;
  readonly steps: readonly CommandCall[];
  /** The run's Items, which are as it left them. */
  readonly now: SubjectItems;
}

/** The labels of the Attributes that are not as the run left them, in brackets. */
function whatChanged(
  { subject, traces: then }: Run,
  now: SubjectItems,
  { catalog, scope }: Context,
): string {
  if (!subject || !then || now.includes(undefined)) return "";
  const category = catalog.categories.get(subject.category);
  const view = new CategoryResources(catalog, category, scope.viewer.locale);
  const traces = tracesOf(subject, now);
  const labels = Object.keys({ ...then, ...traces })
    .filter((name) => own(then, name) !== own(traces, name))
    .map((name) =>
      view.get(`ItemView.label.${name}`) ??
        view.resources.getString(`Attribute.${name}`, humanize(name))
    );
  return labels.length > 0 && labels.length <= MAX_NAMED
    ? ` (${labels.join(", ")})`
    : "";
}

/** Whether the Items are as the run left them, in the Attributes that an earlier version gave them. */
async function isAsFormerlyLeft(
  { subject, fingerprint }: Run,
  { task, now }: Pick<Undoable, "task" | "now">,
): Promise<boolean> {
  const items = now.filter((item) => item !== undefined);
  if (!subject || subject.attrs || subject.event === "removed") return false;
  if (!fingerprint || items.length < now.length) return false;
  const former = await task.plugin.sandbox.call("formerAttrs", {
    task: task.shortName,
    items,
  });
  if (!former) return false;
  const then = items.map((item, at) => ({ ...item, attrs: former[at] ?? {} }));
  return former.every((attrs) => attrs === null) ||
    fingerprintOf(subject, then) === fingerprint;
}

/** Throws unless the broker, the plugin and the Items themselves all allow the undo. */
async function examine(run: Run, context: Context): Promise<Undoable> {
  const { catalog, scope } = context;
  const { token, locale } = scope.viewer;
  const { id, subject } = run;
  const { calls: steps, caution, revertible, ...preview } = await catalog.broker
    .call(
      "previewUndo",
      { token, id },
    );
  const task = new TaskResources(catalog, catalog.tasks.get(run.task), locale);
  const { plugin } = task;
  await catalog.onBehalf(
    { scope, plugin },
    (caller) =>
      plugin.sandbox.call("verifyUndo", { caller, task: task.name, steps }),
  );

  if (subject) {
    await catalog.categories.get(subject.category).sync({ reload: true });
  }
  const now = await everyItemOf(context, subject);
  const isAsLeft = !subject ||
    fingerprintOf(subject, now) === run.fingerprint ||
    await isAsFormerlyLeft(run, { task, now });
  if (isAsLeft) {
    return { task, preview, revertible, caution, steps, now };
  }
  // Nobody saw how the run left its Items, as when the front died during it.
  if (!run.fingerprint) throw notUndoable();
  const names = subject.selectors.join(", ");
  const what = whatChanged(run, now, context);
  throw new Problem(
    "conflict",
    `Cannot undo this run: ${names} has changed since${what}`,
    { phrase: ["changedSince", names, what] },
  );
}

function runNamed(id: string, { catalog, scope }: Context): Promise<Run> {
  return catalog.broker.call("getRun", { token: scope.viewer.token, id });
}

export async function previewUndo(
  id: string,
  context: Context,
): Promise<ShownPreview> {
  const run = await runNamed(id, context);
  const { task, preview, caution, revertible } = await examine(run, context);
  const names = run.subject?.selectors.join(", ");
  const language = {
    resources: context.catalog.resources,
    locale: context.scope.viewer.locale,
  };
  const warning = [
    task.get("undoWarning") && task.resources.format("Task.undoWarning", names),
    caution && `${translate(caution, language).reason}.`,
  ].filter(Boolean).join(" ") || undefined;
  return {
    ...withCaptions(task, preview),
    warning,
    revertAfter: revertible ? task.revertAfter : undefined,
  };
}

export async function startUndo(
  input: Confirmation & { run: string },
  context: Context,
): Promise<Run> {
  const { catalog: { broker }, runs, scope: { viewer } } = context;
  const { token } = viewer;
  const { run: id, digest, requestId } = input;
  const run = await runNamed(id, context);
  const verdict = await examine(run, context).catch(Problem.from);
  const earlier = await earlierRun(input, context);
  if (earlier?.undoes === id) return earlier;
  if (earlier) throw reusedRequestId(requestId);
  if (verdict instanceof Problem) {
    const subject = run.subject && { ...run.subject, note: undefined };
    await broker.call("refuse", {
      ...run,
      subject,
      token,
      undoes: id,
      problem: toWire(verdict),
    });
    throw verdict;
  }
  const expectationOf = ({ task, now, steps }: Undoable): Expectation => ({
    before: now,
    timeoutMs: task.eventTimeoutMs,
    verify: verifierOf(steps, context),
  });
  return runs.start({
    viewer,
    plugin: verdict.task.plugin,
    subject: run.subject,
    expectation: expectationOf(verdict),
    start: (planned) =>
      broker.call("undo", {
        token,
        id,
        digest,
        requestId,
        planned,
        probation: probationOf(input, verdict.task),
      }),
    again: async (scope) => ({
      plan: null,
      expectation: expectationOf(await examine(run, { ...context, scope })),
    }),
  });
}
