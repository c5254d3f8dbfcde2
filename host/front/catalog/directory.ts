import { Problem } from "../../../plugins/sdk/problem.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import type { InstalledPlugin } from "./installed_plugin.ts";

export interface Named {
  readonly name: string;
  readonly plugin: InstalledPlugin;
}

/**
 * Things of one kind, found by qualified name or by short name. A short name means what it first
 * meant on this machine. One that has no recorded meaning is good while only one thing has it.
 */
export class Directory<Entry extends Named> {
  readonly all: readonly Entry[];
  readonly #kind: string;
  readonly #byName: ReadonlyMap<string, Entry[]>;
  readonly #meaningOf: (shortName: string) => string | undefined;

  constructor(
    kind: string,
    all: readonly Entry[],
    meaningOf: (shortName: string) => string | undefined = () => undefined,
  ) {
    this.#kind = kind;
    this.all = all;
    this.#meaningOf = meaningOf;
    this.#byName = new Map([
      ...Map.groupBy(all, ({ name }) => shortNameOf(name)),
      ...Map.groupBy(all, ({ name }) => name),
    ]);
  }

  /** A plugin's short names mean its own things first. */
  find(name: string, from?: InstalledPlugin): Entry | undefined {
    const found = this.#byName.get(name) ?? [];
    const own = found.find(({ plugin }) => plugin === from);
    if (own) return own;
    const meaning = this.#meaningOf(name);
    if (meaning) return found.find((entry) => entry.name === meaning);
    return found.length === 1 ? found[0] : undefined;
  }

  get(name: string, from?: InstalledPlugin): Entry {
    const entry = this.find(name, from);
    if (entry) return entry;
    const rivals = this.#byName.get(name)?.map((rival) => rival.name).join(
      " or ",
    );
    if (!rivals) {
      throw new Problem("notFound", `There is no ${this.#kind} named ${name}`);
    }
    const meaning = this.#meaningOf(name);
    if (meaning) {
      throw new Problem(
        "notFound",
        `On this machine ${name} means ${meaning}, which is not loaded; for another, say ${rivals}`,
      );
    }
    throw new Problem(
      "invalid",
      `More than one ${this.#kind} is ${name}: say ${rivals}`,
    );
  }
}
