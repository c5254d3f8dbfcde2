import * as z from "zod";
import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { MAX_OPERANDS } from "../../shared/basics/limits.ts";
import type { Subject } from "../../shared/messages/run.ts";
import type {
  Checked,
  TaskCheck,
  TaskStart,
} from "../../shared/messages/sandbox_calls.ts";
import { TaskResources } from "../views/task_resources.ts";
import type { Context } from "./context.ts";
import { mayRead } from "../catalog/live_category.ts";

const Values = z.record(z.string(), z.unknown());

export const TaskInput = z.object({
  task: z.string().describe("The Task's qualified or short name."),
  data: Values.default({}).describe("The TaskData."),
  operands: z.array(z.string()).max(MAX_OPERANDS).default([]).describe(
    "Selectors of the Items.",
  ),
  presets: Values.default({}).describe(
    "Public data, set before prerequisites are verified.",
  ),
});
export type TaskInput = z.infer<typeof TaskInput>;

/** One person's use of one Task, up to its plan. Browser, API and command line all come through here. */
export class TaskRequest {
  readonly task: TaskResources;
  readonly selectors: readonly string[];
  readonly #input: TaskInput;
  readonly #context: Context;

  constructor(input: TaskInput, context: Context) {
    const { catalog, scope } = context;
    this.task = new TaskResources(
      catalog,
      catalog.tasks.get(input.task),
      scope.viewer.locale,
    );
    this.selectors = [...new Set(input.operands)];
    this.#input = input;
    this.#context = context;
  }

  /** The operands, as a Subject. */
  get operandSubject(): Subject | undefined {
    const category = this.task.operands?.category.name;
    return category && this.selectors.length
      ? { category, selectors: this.selectors }
      : undefined;
  }

  /** Throws for someone without the privileges, after the prerequisites that come before them. */
  async requirePrivileges(): Promise<void> {
    const refusal = this.task.refusal(
      this.#context.scope.viewer.rights,
      this.selectors,
    );
    if (!refusal) return;
    // Whether an Item exists, or the request is well made, is no news for such a person.
    const operands = await this.operands().catch(() => undefined);
    if (operands) {
      await this.#inSandbox(
        operands,
        (start) => this.#sandbox.call("taskPrereqs", start),
      );
    }
    throw refusal;
  }

  async operands(): Promise<Item[]> {
    const { catalog, scope } = this.#context;
    const { category, min = 0, max = 0 } = this.task.operands ?? {};
    const count = this.selectors.length;
    if (count < min || count > max) {
      const wanted = min === max ? `${min}` : `${min} to ${max}`;
      const kind = category ? ` of ${category.shortName}` : "";
      const sentence =
        `${this.task.shortName} takes ${wanted} Item(s)${kind} as operands, not ${count}`;
      throw new Problem("invalid", sentence, { field: "operands" });
    }
    if (!category) return [];
    this.#requireReadable(category.name);
    return await Array.fromAsync(
      this.selectors,
      (selector) =>
        catalog.getItem(scope, { category, selector }).catch((error) =>
          this.#explainAbsence(selector, error)
        ),
    );
  }

  /** Throws the error again, or a conflict if the Task can say what has become of the Item. */
  async #explainAbsence(selector: string, error: unknown): Promise<never> {
    if (Problem.from(error).code !== "notFound") throw error;
    const { catalog, scope } = this.#context;
    const { plugin, shortName: task } = this.task;
    const reason = await catalog.onBehalf(
      { scope, plugin },
      (caller) =>
        this.#sandbox.call("taskOperandGone", { caller, task, selector }),
    );
    if (reason === null) throw error;
    throw new Problem("conflict", reason, { field: "operands" });
  }

  /** Runs the life cycle in the plugin's sandbox. */
  async check(
    options: Pick<TaskCheck, "verify" | "layout">,
  ): Promise<Checked & { operands: Item[] }> {
    const { label } = this.task;
    await this.requirePrivileges();
    const operands = await this.operands();
    const unfit = await this.#unfit(operands);
    if (unfit.length > 0) {
      const names = unfit.map(({ selector }) => selector).join(", ");
      const sentence = this.task.resources.format(
        "Task.doesNotApply",
        label,
        names,
      );
      throw new Problem("conflict", sentence, { field: "operands" });
    }
    const { data } = this.#input;
    const { plan, ...checked } = await this.#inSandbox(
      operands,
      (start) =>
        this.#sandbox.call("taskCheck", { ...start, ...options, data }),
    );
    const subject = plan?.subject
      ? {
        ...plan.subject,
        category: this.#requireReadable(plan.subject.category),
      }
      : this.operandSubject;
    return { ...checked, operands, plan: plan && { ...plan, subject } };
  }

  /** The Items that the Task does not apply to. Halving finds them in few calls. */
  async #unfit(items: readonly Item[]): Promise<readonly Item[]> {
    if (items.length === 0) return [];
    const tasks = [this.task.shortName];
    const [applies] = await this.#sandbox.call("taskApplies", { tasks, items });
    if (applies) return [];
    if (items.length === 1) return items;
    const half = items.length >> 1;
    return [
      ...await this.#unfit(items.slice(0, half)),
      ...await this.#unfit(items.slice(half)),
    ];
  }

  get #sandbox(): TaskResources["plugin"]["sandbox"] {
    return this.task.plugin.sandbox;
  }

  #requireReadable(name: string): string {
    const { plugin } = this.task;
    const category = this.#context.catalog.categories.get(name, plugin);
    if (mayRead(plugin, category)) return category.name;
    throw new Problem(
      "failed",
      `The manifest of ${plugin.name} does not list ${category.name}`,
    );
  }

  async #inSandbox<Result>(
    operands: readonly Item[],
    call: (start: TaskStart) => Promise<Result>,
  ): Promise<Result> {
    const { catalog, personal, scope } = this.#context;
    const { plugin, shortName } = this.task;
    const { presets } = this.#input;
    const hidden = Object.keys(presets).find((name) =>
      !this.task.list("publicData").includes(name)
    );
    if (hidden) {
      const sentence =
        `${hidden} cannot be preset: it is not in Task.publicData of ${shortName}`;
      throw new Problem("invalid", sentence, { field: hidden });
    }
    const products = (await personal.of(scope.viewer)).products.get(plugin) ??
      {};
    return catalog.onBehalf(
      { scope, plugin },
      (caller) =>
        call({ caller, task: shortName, operands, presets, products }),
    );
  }
}
