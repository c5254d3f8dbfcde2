import type { z } from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { FormPart, GuidePage, Task } from "../../../plugins/sdk/task.ts";
import {
  MAY_BE_EMPTY,
  MUST_BE_SET,
} from "../../../plugins/sdk/task_context.ts";
import { inputsOf } from "../../shared/messages/form.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  Checked,
  TaskCheck,
  TaskStart,
} from "../../shared/messages/sandbox_calls.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { LoadedPlugin } from "../loading/loaded_plugin.ts";
import { TaskUse } from "./task_context.ts";
import { jsonSchemaOf, TaskFields, type Values } from "./task_fields.ts";
import { layOut, layOutPage, type Wording } from "./task_layout.ts";
import { runPriv, toPlanStep, writeFile } from "./steps.ts";

const PRODUCT_PAGE = "productAttributes";

function pick(values: Values, names: readonly string[]): Values {
  return Object.fromEntries(names.map((name) => [name, own(values, name)]));
}

function productsOf(
  plugin: LoadedPlugin,
  task: string,
): [string, z.ZodObject][] {
  return plugin.resources(`${plugin.name}.task.${task}`, "en")
    .getStringArray(["Task.ProductAttributes", "Task.productAttributes"], [])
    .map((name) => name.trim())
    .map((name) => [
      name,
      own(plugin.definition.products, name) ??
        plugin.missing(`the product ${name}`),
    ]);
}

/** The JSON Schema of what a Task takes: its own data, and its products' attributes. */
export function taskSchema(plugin: LoadedPlugin, task: string): Values {
  const { data, prefills = [] } = plugin.task(task);
  const schema = jsonSchemaOf(data);
  const { properties, required } = schema as {
    properties?: Record<string, Values>;
    required?: string[];
  };
  const shared = productsOf(plugin, task).map(([, product]) =>
    jsonSchemaOf(product).properties
  );
  const prefilled = prefills.map((name) => ({
    [name]: { ...properties?.[name], default: undefined, prefilled: true },
  }));
  return {
    ...schema,
    properties: Object.assign({}, properties, ...prefilled, ...shared),
    required: required?.filter((name) => !prefills.includes(name)),
  };
}

function failIf(reason: string | undefined | void): void {
  if (typeof reason === "string") throw new Problem("conflict", reason);
}

/** One pass through a Task's life cycle. Nothing is kept from one request to the next. */
export class TaskLifeCycle {
  readonly #task: Task;
  readonly #start: TaskStart;
  readonly #products: [string, z.ZodObject][];
  readonly #wording: Wording;
  readonly #use: TaskUse;

  constructor(plugin: LoadedPlugin, start: TaskStart) {
    const context = plugin.contextFor(
      start.caller,
      `${plugin.name}.task.${start.task}`,
    );
    this.#task = plugin.task(start.task);
    this.#start = start;
    this.#products = productsOf(plugin, start.task);
    const shapes = [
      ...this.#products.map(([, { shape }]) => shape),
      this.#task.data.shape,
    ];
    const fields = new TaskFields(
      Object.assign({}, ...shapes),
      context.resources,
    );
    this.#wording = { fields, resources: context.resources };
    this.#use = new TaskUse(context, { fields, operands: start.operands });
  }

  /** Everything that comes before the check of privileges. */
  async begin(): Promise<void> {
    const { context } = this.#use;
    const { presets, operands: [first, ...others] } = this.#start;
    for (const [name, verifier] of Object.entries(this.#task.verifiers ?? {})) {
      context.appendTaskDataVerifier(name, verifier);
    }
    this.#acceptProducts({});
    await this.#task.setUp?.(context);
    this.#use.accept(presets);
    if (first) await this.#task.setOperands?.(context, [first, ...others]);
    failIf(await this.#task.verifyPrereqsBeforeCheckPrivs?.(context));
  }

  async check({ data, verify, layout }: TaskCheck): Promise<Checked> {
    const { context } = this.#use;
    await this.begin();
    failIf(await this.#task.verifyPrereqsAfterCheckPrivs?.(context));
    const prefilled = {
      ...pick(context.data, this.#ownNames),
      ...this.#start.presets,
    };
    const given = Object.entries(data).map(([name, value]) => [
      name,
      this.#wording.fields.resolve(name, value, own(prefilled, name)),
    ]);
    this.#use.accept({ ...prefilled, ...Object.fromEntries(given) });
    this.#acceptProducts(data);

    const needsPages = layout || typeof verify === "object";
    const pages = needsPages ? await this.#pages() : [];
    const laidOut = layout ? await this.#layout(prefilled, pages) : undefined;
    const errors = typeof verify === "object"
      ? await this.#failuresOfPage(
        pages.find(({ name }) => name === verify.page),
      )
      : await this.#use.failures(verify === "all" ? MUST_BE_SET : MAY_BE_EMPTY);
    // While typing, the plan is made as soon as it can be, for the preview.
    const complete = errors.length === 0 &&
      (verify === "all" ||
        (await this.#use.failures(MUST_BE_SET)).length === 0);
    let plan: Checked["plan"];
    try {
      if (complete) plan = await this.#plan();
    } catch (error) {
      if (typeof verify !== "object") errors.push(Problem.from(error));
    }
    return {
      title: this.#use.title,
      errors: errors.map(toWire),
      layout: laidOut,
      plan,
    };
  }

  get #ownNames(): string[] {
    return Object.keys(this.#task.data.shape);
  }

  /** The fields of the products that this person has not yet been asked for. */
  get #unaskedNames(): string[] {
    return this.#products.filter(([name]) => !own(this.#start.products, name))
      .flatMap(([, { shape }]) => Object.keys(shape));
  }

  #acceptProducts(data: Values): void {
    for (const [name, { shape }] of this.#products) {
      const names = Object.keys(shape);
      this.#use.accept(
        pick({ ...own(this.#start.products, name), ...data }, names),
      );
      Object.assign(
        this.#use.productAttributes,
        pick(this.#use.context.data, names),
      );
    }
  }

  async #pages(): Promise<GuidePage<Values>[]> {
    const pages = await this.#task.guide?.(this.#use.context) ?? [];
    const parts = this.#unaskedNames;
    return [
      ...pages.length && parts.length ? [{ name: PRODUCT_PAGE, parts }] : [],
      ...pages,
    ];
  }

  async #layout(
    prefilled: Values,
    pages: GuidePage<Values>[],
  ): Promise<Checked["layout"]> {
    const { fields } = this.#wording;
    const parts = this.#unaskedNames;
    const form: FormPart<Values>[] = [
      ...parts.length ? [{ section: PRODUCT_PAGE, parts }] : [],
      ...await this.#task.form?.(this.#use.context) ?? this.#ownNames,
    ];
    const defaults = fields.names
      .map((
        name,
      ) => [name, own(prefilled, name) ?? fields.schemaOf(name).default]);
    return {
      defaults: Object.fromEntries(defaults),
      form: layOut(form, this.#wording),
      pages: pages.map((page) => layOutPage(page, this.#wording)),
    };
  }

  async #failuresOfPage(
    page: GuidePage<Values> | undefined,
  ): Promise<Problem[]> {
    if (!page) throw new Problem("notFound", "The Guide has no such page");
    if (page.verifier) {
      return await this.#use.context.dataOK([page.verifier], MUST_BE_SET)
        .then(() => [], (error) => [Problem.from(error)]);
    }
    const names = inputsOf(layOut(page.parts, this.#wording)).map(({ name }) =>
      name
    );
    return this.#use.failures(MUST_BE_SET, names);
  }

  async #plan(): Promise<Checked["plan"]> {
    const { fields } = this.#wording;
    const { raw } = this.#use;
    const parsed = this.#task.data.safeParse(
      pick(raw, this.#ownNames),
      fields.wording(),
    );
    if (!parsed.success) throw fields.problemOf(parsed.error);
    const context = {
      ...this.#use.context,
      data: parsed.data,
      runPriv,
      writeFile,
    };
    const products = this.#products.map((
      [name, { shape }],
    ) => [name, pick(raw, Object.keys(shape))]);
    return {
      steps: (await this.#task.ok(context)).map(toPlanStep),
      subject: await this.#task.result?.(context),
      products: Object.fromEntries(products),
    };
  }
}
