import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { UserContext } from "../../../plugins/sdk/system.ts";
import {
  ALL_DATA_VERIFIER,
  type BrowseFlag,
  MUST_BE_SET,
  type TaskContext,
  type TitleListener,
  type Verifier,
} from "../../../plugins/sdk/task_context.ts";
import type { TaskFields, Values } from "./task_fields.ts";

type Call = { readonly flag: BrowseFlag; readonly detail?: unknown };

/** The state behind a TaskContext: TaskData, verifiers and title. */
export class TaskUse {
  readonly context: TaskContext<Values>;
  readonly productAttributes: Values = {};
  /** The values as given, before their schemas have changed them. */
  readonly raw: Values = {};
  title: string;
  readonly #fields: TaskFields;
  readonly #faults = new Map<string, Problem>();
  #verifiers: { name: string; verifier: Verifier<Values> }[] = [];

  constructor(
    base: UserContext,
    { fields, operands }: { fields: TaskFields; operands: readonly Item[] },
  ) {
    const { resources, serverName } = base;
    const listeners = new Set<TitleListener>();
    const shortName = resources.getString("Task.shortName", "");
    let titleString = this.title = resources.format(
      "Task.titleFormat",
      shortName,
      serverName,
    );
    const setTaskTitle = (title: string): void => {
      this.title = title;
      for (const listener of [...listeners]) listener(title);
    };
    this.#fields = fields;
    this.context = {
      ...base,
      data: {},
      operands,
      productAttributes: this.productAttributes,
      appendTaskDataVerifier: (name, verifier) =>
        this.#insert(this.#verifiers.length, { name, verifier }),
      insertTaskDataVerifier: (previous, name, verifier) =>
        this.#insert(previous === null ? 0 : this.#indexOf(previous) + 1, {
          name,
          verifier,
        }),
      removeTaskDataVerifier: (name) =>
        void this.#verifiers.splice(this.#indexOf(name), 1),
      dataOK: (chain, flag, detail) =>
        this.#chain([chain].flat(), { flag, detail }),
      allDataOK: (flag, detail) =>
        this.#chain(this.#everything(), { flag, detail }),
      getTitleString: () => titleString,
      setTitleString: (title) => setTaskTitle(titleString = title),
      setTaskTitle,
      addTitleListener: (listener) => {
        listeners.add(listener);
        listener(this.title);
      },
      removeTitleListener: (listener) => void listeners.delete(listener),
    };
  }

  /** Puts a person's values into the TaskData. One that fails its schema is held back. */
  accept(values: Values): void {
    const { data } = this.context;
    for (const [name, value] of Object.entries(values)) {
      this.raw[name] = this.#fields.normalize(name, value);
      const parsed = this.#fields.parse(name, this.raw[name]);
      this.#faults.delete(name);
      if (parsed instanceof Problem) this.#faults.set(name, parsed);
      if (parsed instanceof Problem || parsed === undefined) delete data[name];
      else data[name] = parsed;
    }
  }

  /**
   * Every failure that can be shown at once. Fields are independent of one another, but any other
   * verifier may rely on those before it, as in a chain.
   */
  async failures(
    flag: BrowseFlag,
    only?: readonly string[],
  ): Promise<Problem[]> {
    const failures: Problem[] = [];
    const names = only ?? this.#everything();
    if (!only && names.includes(ALL_DATA_VERIFIER)) {
      failures.push(
        ...this.#fields.names.flatMap((name) =>
          this.#faultOf(name, flag) ?? []
        ),
      );
    }
    for (const name of names) {
      if (failures.length > 0 && !this.#fields.has(name)) continue;
      await this.#chain([name], { flag }).catch((error) =>
        failures.push(Problem.from(error))
      );
    }
    return failures;
  }

  #everything(): string[] {
    const names = this.#verifiers.map(({ name }) => name);
    if (names.includes(ALL_DATA_VERIFIER)) return [ALL_DATA_VERIFIER];
    return [
      ...this.#fields.names.filter((name) => !names.includes(name)),
      ...names,
    ];
  }

  #faultOf(name: string, flag: BrowseFlag): Problem | undefined {
    return flag === MUST_BE_SET || this.raw[name] !== undefined
      ? this.#faults.get(name)
      : undefined;
  }

  async #chain(
    links: readonly (string | Verifier<Values>)[],
    call: Call,
  ): Promise<void> {
    for (const link of links) {
      const field = typeof link === "string" && this.#fields.has(link)
        ? link
        : undefined;
      const fault = field && this.#faultOf(field, call.flag);
      if (fault) throw fault;
      const verifier = typeof link !== "string"
        ? link
        : field
        ? this.#verifiers.find(({ name }) => name === field)?.verifier
        : this.#verifiers[this.#indexOf(link)]?.verifier;
      try {
        const reason = await verifier?.(this.context, call);
        if (typeof reason === "string") throw new Problem("invalid", reason);
      } catch (error) {
        const { code, message, details } = Problem.from(error);
        throw new Problem(code, message, {
          ...details,
          field: details.field ?? field,
        });
      }
    }
  }

  #indexOf(name: string): number {
    const index = this.#verifiers.findIndex((entry) => entry.name === name);
    if (index < 0) {
      throw new Problem("failed", `The Task has no verifier named ${name}`);
    }
    return index;
  }

  #insert(
    index: number,
    entry: { name: string; verifier: Verifier<Values> },
  ): void {
    if (this.#verifiers.some(({ name }) => name === entry.name)) {
      throw new Problem(
        "failed",
        `The Task already has a verifier named ${entry.name}`,
      );
    }
    this.#verifiers = this.#verifiers.toSpliced(index, 0, entry);
  }
}
