import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { logRefusal, startTask, success } from "../tasks/run_task.ts";
import { TaskRequest } from "../tasks/task_request.ts";
import { own } from "../../shared/basics/own.ts";
import { type Action, type ApiClass, defineAction } from "./action.ts";
import type { Context } from "../tasks/context.ts";

interface Call {
  readonly plugin: InstalledPlugin;
  readonly className: string;
  readonly action: string;
  readonly args: Record<string, unknown>;
}

function read(
  { plugin, ...call }: Call,
  { catalog, scope }: Context,
): Promise<unknown> {
  return catalog.onBehalf(
    { scope, plugin },
    (caller) => plugin.sandbox.call("readAction", { caller, ...call }),
  );
}

/** The plugin only translates the arguments. The change itself is a Task's, as in the browser. */
async function change(
  task: string,
  { plugin, ...call }: Call,
  context: Context,
): Promise<unknown> {
  const { catalog, scope } = context;
  const bare = new TaskRequest(
    { task, data: {}, operands: [], presets: {} },
    context,
  );
  const asked = await Promise.try(() => {
    const refusal = bare.task.refusal(scope.viewer.rights, []);
    if (refusal) throw refusal;
    return catalog.onBehalf(
      { scope, plugin },
      (caller) => plugin.sandbox.call("taskAction", { caller, ...call }),
    );
  }).catch((error) => logRefusal(error, bare, context));
  const { data, operands = [], fields, reply, nothingToDo } = asked;
  if (nothingToDo) return reply ?? { result: "success" };
  try {
    const run = await startTask({ task, data, operands, presets: {} }, context);
    const { result, warning } = await success(run, context);
    return reply ?? { result, warning };
  } catch (error) {
    const { code, message, details } = Problem.from(error);
    throw new Problem(code, message, {
      ...details,
      field: own(fields, details.field ?? "") ?? details.field,
    });
  }
}

/** A protocol class that a plugin's manifest declares. */
export function pluginClass(
  plugin: InstalledPlugin,
  className: string,
): ApiClass {
  const actions = Object.entries(plugin.manifest.classes[className] ?? {}).map((
    [action, rule],
  ): [string, Action] => [
    action,
    defineAction({
      summary: "task" in rule ? `Runs ${rule.task}.` : "Reads.",
      input: z.record(z.string(), z.unknown()),
      handle: (args, context) => {
        const call = { plugin, className, action, args };
        return "task" in rule
          ? change(`${plugin.name}.task.${rule.task}`, call, context)
          : read(call, context);
      },
    }),
  ]);
  return Object.fromEntries(actions);
}
