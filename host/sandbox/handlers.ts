import type { Action, TaskCall } from "../../plugins/sdk/action.ts";
import type { TaskManagerExtension } from "../../plugins/sdk/extension.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { parse } from "../shared/pipes/parse.ts";
import type { Handlers } from "../shared/pipes/peer.ts";
import type {
  Caller,
  ExtensionCall,
  Products,
  sandboxCalls,
} from "../shared/messages/sandbox_calls.ts";
import { toWire } from "../shared/messages/values.ts";
import { checkedItem } from "./categories/item_store.ts";
import { LoadedPlugin, mountResources } from "./loading/loaded_plugin.ts";
import { type Monitor, startMonitor } from "./categories/monitor.ts";
import { pagingHandlers } from "./categories/paging.ts";
import type { Reach } from "./reach/reach.ts";
import { render, sort } from "./categories/rendering.ts";
import { jsonSchemaOf } from "./life_cycle/task_fields.ts";
import { TaskLifeCycle, taskSchema } from "./life_cycle/task_life_cycle.ts";
import { withinTime } from "../shared/basics/time_limit.ts";
import { own } from "../shared/basics/own.ts";

const TEST_MS = 5000;

type ActionCall = {
  caller: Caller;
  className: string;
  action: string;
  args: unknown;
};

/** Errors name the plugin's files as its author knows them, not as they are staged. */
async function load(entry: string): Promise<Record<string, unknown>> {
  try {
    return await import(entry);
  } catch (error) {
    const place =
      /\((file:.*)\)|at (file:.*)/.exec((error as Error)?.stack ?? "")?.slice(1)
        .find(Boolean) ?? "";
    const message = Problem.from(error).message.replace(
      /npm specifiers were requested; but --no-npm is specified/,
      "a plugin cannot import from npm: bundle the library into its folder, and import that file",
    );
    const text =
      place.startsWith(new URL(".", entry).href) && !message.includes("file:")
        ? `${message} at ${place}`
        : message;
    throw new Problem("failed", text.replaceAll(new URL(".", entry).href, ""));
  }
}

/** What a sandbox does for each call from the front. */
export function handlers(
  entry: string,
  reach: Reach,
): Handlers<typeof sandboxCalls> {
  let plugin: LoadedPlugin;
  const monitors = new Map<
    number,
    { monitor: Monitor; stop: AbortController }
  >();

  const contextOf = (
    { caller, bundle }: ExtensionCall,
  ): ReturnType<LoadedPlugin["contextFor"]> =>
    plugin.contextFor(caller, bundle);
  const extension = <Name extends keyof TaskManagerExtension>(
    { className }: ExtensionCall,
    name: Name,
  ): NonNullable<TaskManagerExtension[Name]> =>
    plugin.method<TaskManagerExtension, Name>(className, name);
  const actionsOf = (className: string): Readonly<Record<string, Action>> =>
    own(plugin.definition.classes, className) ??
      plugin.missing(`the class ${className}`);

  function act({ caller, className, action: name, args }: ActionCall): unknown {
    const action = own(actionsOf(className), name) ??
      plugin.missing(`the action ${name}`);
    return action.handle(
      parse(action.input, args, name),
      plugin.contextFor(caller, plugin.name),
    );
  }

  return {
    async init(init) {
      reach.privilegedQueries = init.privilegedQueries;
      const resources = mountResources(init);
      plugin = new LoadedPlugin(await load(entry), { init, reach, resources });
      return plugin.describe();
    },
    ping() {},

    startMonitor({ id, category }) {
      const stop = new AbortController();
      const monitor = startMonitor(plugin.category(category), {
        system: reach.system(),
        signal: stop.signal,
        onChanges: (changes) =>
          reach.front.notify("changed", { id, ...changes }),
        onFailure: (error) =>
          reach.front.notify("monitorFailed", { id, problem: toWire(error) }),
      });
      monitors.set(id, { monitor, stop });
      return monitor.started;
    },
    stopMonitor({ id }) {
      monitors.get(id)?.stop.abort();
      monitors.delete(id);
    },
    async syncMonitor({ id, reload }) {
      if (!reload) await reach.checkWatches();
      await monitors.get(id)?.monitor.sync(reload);
    },
    async findItem({ category, selector }) {
      const item = await plugin.category(category).find?.(
        reach.system(),
        selector,
      );
      return item ? checkedItem(item) : null;
    },
    associate({ category, association, parent, children }) {
      const rule = own(plugin.category(category).associations, association);
      if (!rule || !("test" in rule)) {
        throw new Problem("notFound", `${association} has no test`);
      }
      return withinTime(
        TEST_MS,
        () => children.map((child) => !!rule.test(parent, child)),
      );
    },
    heard: ({ id, news }) => reach.heard(id, news),

    ...pagingHandlers(() => plugin, reach),

    render: (call) => render(plugin, call),
    sort: (call) => sort(plugin, call),

    taskSchema: ({ task }) => taskSchema(plugin, task),
    taskApplies: ({ tasks, items, offeredTo }) =>
      tasks.map((name) => {
        try {
          const task = plugin.task(name);
          return withinTime(TEST_MS, () =>
            items.every((item) =>
              (task.appliesTo?.(item) ?? true) &&
              (offeredTo === undefined ||
                (task.offeredFor?.(item, { name: offeredTo }) ?? true))
            ));
        } catch (error) {
          console.error(`${name}.appliesTo: ${Problem.from(error).message}`);
          return false;
        }
      }),
    async taskOperandGone({ caller, task, selector }) {
      const reason = await plugin.task(task).operandGone?.(
        plugin.contextFor(caller, `${plugin.name}.task.${task}`),
        selector,
      );
      return typeof reason === "string" ? reason : null;
    },
    taskPrereqs: (start) => new TaskLifeCycle(plugin, start).begin(),
    taskCheck: (request) => new TaskLifeCycle(plugin, request).check(request),

    formerAttrs({ task, items }) {
      const attrsOf = own(plugin.definition.formerAttrs, task);
      return attrsOf
        ? withinTime(TEST_MS, () => items.map((item) => attrsOf(item) ?? null))
        : null;
    },

    async verifyUndo({ caller, task, steps }) {
      const reason = await plugin.definition.verifyUndo?.(
        plugin.contextFor(caller, task),
        { steps },
      );
      if (typeof reason === "string") throw new Problem("conflict", reason);
    },

    async verifyRun({ caller, task, steps, started }) {
      const reason = await plugin.definition.verifyRun?.(
        plugin.contextFor(caller, task),
        { steps, started: new Date(started) },
      );
      return typeof reason === "string" ? reason : null;
    },

    renderPage: (call) =>
      extension(call, "renderPage")(contextOf(call), {
        about: call.about,
        query: call.query,
      }),
    renderTitle: (call) => extension(call, "renderTitle")(contextOf(call)),
    runAction: (call) => extension(call, "runAction")(contextOf(call)),
    async runInit(call) {
      const products: Products = {};
      await extension(call, "init")({
        ...contextOf(call),
        setProductAttributes(name, values) {
          const product = own(plugin.definition.products, name) ??
            plugin.missing(`the product ${name}`);
          parse(product, values, name);
          products[name] = values;
        },
      });
      return products;
    },

    describeClass: ({ className }) =>
      Object.fromEntries(
        Object.entries(actionsOf(className))
          .map((
            [name, { summary, input }],
          ) => [name, { summary, input: jsonSchemaOf(input) }]),
      ),
    readAction: act,
    async taskAction(call) {
      const { operands, ...rest } = await act(call) as TaskCall;
      return { ...rest, operands: operands && [...operands] };
    },
  };
}
