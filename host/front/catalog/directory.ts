import { Problem } from "../../../plugins/sdk/problem.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import type { InstalledPlugin } from "./installed_plugin.ts";

export interface Named {
  readonly name: string;
  readonly plugin: InstalledPlugin;
}

/** Things of one kind, found by qualified name, or by short name where only one has it. */
export class Directory<Entry extends Named> {
  readonly all: readonly Entry[];
  readonly #kind: string;
  readonly #byName: ReadonlyMap<string, Entry[]>;

  constructor(kind: string, all: readonly Entry[]) {
    this.#kind = kind;
    this.all = all;
    this.#byName = new Map([
      ...Map.groupBy(all, ({ name }) => shortNameOf(name)),
      ...Map.groupBy(all, ({ name }) => name),
    ]);
  }

  /** A plugin's short names mean its own things first. */
  find(name: string, from?: InstalledPlugin): Entry | undefined {
    const found = this.#byName.get(name) ?? [];
    return found.length === 1
      ? found[0]
      : found.find(({ plugin }) => plugin === from);
  }

  get(name: string, from?: InstalledPlugin): Entry {
    const entry = this.find(name, from);
    if (entry) return entry;
    const rivals = this.#byName.get(name)?.map((rival) => rival.name).join(
      " or ",
    );
    if (rivals) {
      throw new Problem(
        "invalid",
        `More than one ${this.#kind} is ${name}: say ${rivals}`,
      );
    }
    throw new Problem("notFound", `There is no ${this.#kind} named ${name}`);
  }
}
