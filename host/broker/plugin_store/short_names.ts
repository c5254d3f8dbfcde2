// Scripts use short names, so each keeps the meaning that it first had on this machine.
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { namesOf, shortNameOf } from "../../shared/basics/names.ts";
import type { Meanings } from "../../shared/messages/broker_calls.ts";
import { transact } from "../database/state.ts";
import { statement } from "../database/statement.ts";
import { log } from "../os/log.ts";
import type { PluginCopy } from "./discover.ts";

function qualifiedNames(plugin: PluginCopy): string[] {
  const { name, categories } = plugin.manifest;
  return [
    ...Object.keys(categories).map((category) =>
      `${name}.category.${category}`
    ),
    ...["task", "metatask", "tree"].flatMap((kind) => namesOf(plugin, kind)),
  ];
}

export class ShortNames {
  readonly meanings: Meanings;
  readonly #database: DatabaseSync;
  readonly #firstNames: readonly string[];

  /** `firstNames` were bundled before meanings were recorded, so they are older than any approval. */
  constructor(database: DatabaseSync, firstNames: readonly string[]) {
    this.#database = database;
    this.#firstNames = firstNames;
    const rows = statement(database, "SELECT name, meaning FROM short_names")
      .all();
    this.meanings = Object.fromEntries(
      rows.map(({ name, meaning }) => [name, String(meaning)]),
    );
  }

  /** Gives the names that are still free to these plugins, the first of which has the first claim. */
  record(plugins: readonly PluginCopy[]): void {
    const fresh: [string, string][] = [];
    for (
      const meaning of [...this.#firstNames, ...plugins.flatMap(qualifiedNames)]
    ) {
      const name = `${meaning.split(".").at(-2)}/${shortNameOf(meaning)}`;
      if (!this.meanings[name]) {
        fresh.push([name, this.meanings[name] = meaning]);
      }
    }
    if (fresh.length === 0) return;
    const insert = statement(
      this.#database,
      "INSERT OR IGNORE INTO short_names VALUES (?, ?)",
    );
    try {
      transact(
        this.#database,
        () => fresh.forEach((row) => insert.run(...row)),
      );
    } catch (error) {
      log(`cannot record the short names: ${Problem.from(error).message}`);
    }
  }
}
