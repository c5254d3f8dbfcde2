import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Scope } from "../catalog/scope.ts";
import { DEFAULT_LOCALE, localesOf } from "../views/language.ts";
import {
  type Preview,
  RevertAfter,
  type Run,
  type Subject,
} from "../../shared/messages/run.ts";
import type { Checked } from "../../shared/messages/sandbox_calls.ts";
import { fromWire, toWire } from "../../shared/messages/values.ts";
import type { ShownPreview } from "../../shared/messages/views.ts";
import { remember } from "../task_manager/personal.ts";
import { isSameRequest, markOf, reusedRequestId } from "./request_mark.ts";
import { itemsOf, type SubjectItems } from "./subject.ts";
import { type TaskInput, TaskRequest } from "./task_request.ts";
import { captionsOf, TaskResources } from "../views/task_resources.ts";
import { verifierOf } from "./verify_run.ts";
import type { Context } from "./context.ts";
import type { Expectation } from "./run_tracker.ts";
import { withDiffs } from "../views/file_diff.ts";

export const Confirmation = z.object({
  digest: z.string().optional().describe(
    "A preview's digest. Any other plan is refused with 409.",
  ),
  requestId: z.string().min(1).max(200).optional()
    .describe(
      "A unique name for this request. A retry with the same one runs nothing again; other data under it is refused with 409.",
    ),
  revertAfter: RevertAfter.optional().describe(
    "Seconds after which the change is reverted unless it is kept; 0 keeps it at once. The Task has a default.",
  ),
});
export type Confirmation = z.infer<typeof Confirmation>;

type Plan = NonNullable<Checked["plan"]>;

async function planOf(request: TaskRequest): Promise<Plan> {
  const { errors: [error], plan } = await request.check({
    verify: "all",
    layout: false,
  });
  if (error) throw fromWire(error);
  if (!plan) throw new Problem("failed", `${request.task.name} made no plan`);
  return plan;
}

/** What the person asked for, or else the Task's default. */
export function probationOf(
  { revertAfter }: Confirmation,
  task: TaskResources,
): { seconds: number; isDefault: boolean } {
  return {
    seconds: revertAfter ?? task.revertAfter,
    isDefault: revertAfter === undefined,
  };
}

export function withCaptions(
  task: TaskResources,
  preview: Preview,
): ShownPreview {
  const shown = withDiffs(preview);
  return { ...shown, captions: captionsOf(shown.steps, task) };
}

export async function previewPlan(
  task: TaskResources,
  { steps, subject }: Plan,
  context: Context,
): Promise<ShownPreview> {
  const { token } = context.scope.viewer;
  const preview = await context.catalog.broker.call("preview", {
    token,
    plugin: task.plugin.name,
    steps,
  });
  return {
    ...withCaptions(task, preview),
    warning: subject?.note,
    revertAfter: preview.undoable ? task.revertAfter : undefined,
  };
}

export async function previewTask(
  input: TaskInput,
  context: Context,
): Promise<ShownPreview> {
  const request = new TaskRequest(input, context);
  return previewPlan(request.task, await planOf(request), context);
}

function about(
  { task }: TaskRequest,
  { catalog, scope }: Context,
): Pick<Run, "plugin" | "task" | "title" | "titles"> & { token: string } {
  const titleIn = (locale: string): string =>
    new TaskResources(catalog, task, locale).label;
  const title = titleIn(DEFAULT_LOCALE);
  const titles = localesOf(catalog.resources)
    .map((locale) => [locale, titleIn(locale)])
    .filter(([, translated]) => translated !== title);
  return {
    token: scope.viewer.token,
    plugin: task.plugin.name,
    task: task.name,
    title,
    titles: Object.fromEntries(titles),
  };
}

/** Throws the error again, having logged it if it is a refusal. */
export async function logRefusal(
  error: unknown,
  request: TaskRequest,
  context: Context,
): Promise<never> {
  if (Problem.from(error).code === "forbidden") {
    const refusal = {
      ...about(request, context),
      subject: request.operandSubject,
      problem: toWire(error),
    };
    await context.catalog.broker.call("refuse", refusal);
  }
  throw error;
}

/** How a run's Items stand, whoever may see them. */
export async function everyItemOf(
  { catalog }: Context,
  subject: Subject | undefined,
): Promise<SubjectItems> {
  using scope = new Scope(undefined);
  return subject ? await itemsOf(catalog, scope, subject) : [];
}

/** The run that an earlier try of this request started. */
export async function earlierRun(
  { requestId }: Confirmation,
  { catalog, scope }: Context,
): Promise<Run | null> {
  return requestId
    ? await catalog.broker.call("findRun", {
      token: scope.viewer.token,
      requestId,
    })
    : null;
}

/** Starts a Task, and gives its run as soon as that is in the log. */
export async function startTask(
  input: TaskInput & Confirmation,
  context: Context,
): Promise<Run> {
  const { catalog, personal, runs, scope } = context;
  const { digest, requestId } = input;
  const request = new TaskRequest(input, context);
  const { task } = request;
  const mark = requestId === undefined ? undefined : await markOf(task, input);
  const same = (run: Run): Run => {
    if (
      run.task === task.name && !run.undoes && isSameRequest(run.mark, mark)
    ) return run;
    throw reusedRequestId(requestId);
  };

  let plan: Plan;
  try {
    plan = await planOf(request);
  } catch (error) {
    // A retry often fails verification precisely because the first try worked.
    const earlier = await earlierRun(input, context);
    return earlier ? same(earlier) : logRefusal(error, request, context);
  }
  const { steps, subject } = plan;
  const expectationOf = async (
    { steps, subject }: Plan,
  ): Promise<Expectation> => ({
    before: subject?.event === "changed"
      ? await everyItemOf(context, subject)
      : [],
    timeoutMs: task.eventTimeoutMs,
    verify: verifierOf(steps, context),
  });
  const run = same(
    await runs.start({
      viewer: scope.viewer,
      plugin: task.plugin,
      subject,
      expectation: await expectationOf(plan),
      start: (planned) =>
        catalog.broker.call("run", {
          ...about(request, context),
          ...{ steps, subject, digest, requestId, mark, planned },
          probation: probationOf(input, task),
        }),
      async again(scope) {
        const fresh = await planOf(
          new TaskRequest(input, { ...context, scope }),
        );
        return {
          plan: { steps: fresh.steps, subject: fresh.subject },
          expectation: await expectationOf(fresh),
        };
      },
    }),
  );
  remember(await personal.of(scope.viewer), task.plugin, plan.products);
  return run;
}

/** Waits for a run's end and its Item event. Throws unless it succeeded. */
export async function success(
  { id }: Run,
  { runs, scope }: Context,
): Promise<
  {
    result: "success";
    run: string;
    warning?: string;
    revertAfter?: number;
    secret?: string;
  }
> {
  const { outcome, problem, confirmed, subject, probation } = await runs
    .settled(
      id,
      scope.viewer,
    );
  if (outcome !== "succeeded") {
    throw fromWire({
      code: "failed",
      reason: `The run was ${outcome}`,
      ...problem,
      run: id,
    });
  }
  const warning =
    "The commands succeeded, but the expected change has not been seen yet";
  return {
    result: "success",
    run: id,
    ...probation?.state === "pending" && { revertAfter: probation.seconds },
    warning: confirmed === false ? warning : subject?.note,
    secret: runs.secrets.take(id, scope.viewer),
  };
}
