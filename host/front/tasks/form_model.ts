import { Problem } from "../../../plugins/sdk/problem.ts";
import { CategoryResources } from "../views/category_resources.ts";
import { facesOf } from "../views/faces.ts";
import { translate } from "../views/language.ts";
import { inputsOf } from "../../shared/messages/form.ts";
import { needsRoot } from "../../shared/messages/rights.ts";
import type { TaskCheck } from "../../shared/messages/sandbox_calls.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { FormModel } from "../../shared/messages/views.ts";
import { previewPlan } from "./run_task.ts";
import { type TaskInput, TaskRequest } from "./task_request.ts";
import type { TaskResources } from "../views/task_resources.ts";
import type { Context } from "./context.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";

function lacksRoot({ catalog: { machine }, plugin }: TaskResources): boolean {
  const programs = Object.values(plugin.manifest.permissions.commands).map((
    c,
  ) => c.program);
  return !!machine.unprivileged && !machine.root &&
    programs.some((path) => !isBuiltIn(path));
}

/** A Task's Form and Guide, errors and preview, for the data as it stands. */
export async function formModel(
  input: TaskInput & Pick<TaskCheck, "verify">,
  context: Context,
): Promise<FormModel> {
  const { catalog, scope: { viewer: { rights, locale } } } = context;
  const language = { resources: catalog.resources, locale };
  const request = new TaskRequest(input, context);
  const { task, selectors } = request;
  const rule = task.operands;
  const view = rule && new CategoryResources(catalog, rule.category, locale);
  const blank: FormModel = {
    task: task.link(rights, selectors),
    title: task.resources.format(
      "Task.titleFormat",
      task.label,
      catalog.machine.serverName,
    ),
    heading: task.label,
    from: task.plugin.isThirdParty ? task.plugin.name : undefined,
    final: !task.resources.getBoolean("Task.undoable", true),
    harmless: task.resources.getBoolean("Task.harmless", false),
    intro: task.richText("Task.introText"),
    help: task.richText("Task.helpText"),
    revertAfter: task.revertAfter,
    okLabel: task.get("okLabel"),
    notice: lacksRoot(task)
      ? translate(needsRoot(), language).reason
      : undefined,
    ...{
      secrets: [],
      operands: [],
      defaults: {},
      form: [],
      pages: [],
      errors: [],
    },
  };
  if (rule && view && selectors.length === 0 && rule.min > 0) {
    await request.requirePrivileges();
    const multiple = rule.max > 1;
    return {
      ...blank,
      pick: {
        category: rule.category.name,
        multiple,
        label: multiple ? view.plural : view.singular,
      },
    };
  }

  const { title, errors, layout, plan, operands } = await request.check({
    verify: input.verify,
    layout: true,
  });
  const preview = plan &&
    await previewPlan(task, plan, context).catch(Problem.from);
  const refused = preview instanceof Problem;
  return {
    ...blank,
    title,
    heading: title === blank.title ? blank.heading : title,
    secrets: inputsOf(
      [layout?.form ?? [], ...layout?.pages.map(({ parts }) => parts) ?? []]
        .flat(),
    )
      .flatMap(({ kind, name }) =>
        kind === "password" || kind === "file" ? [name] : []
      ),
    operands: view ? await facesOf(view, operands) : [],
    defaults: layout?.defaults ?? {},
    form: task.parts(layout?.form ?? []),
    pages: layout?.pages.map((page) => ({
      ...page,
      parts: task.parts(page.parts),
    })) ?? [],
    errors: [...errors, ...refused ? [toWire(preview)] : []].map((error) =>
      translate(error, language)
    ),
    preview: refused ? undefined : preview,
  };
}
