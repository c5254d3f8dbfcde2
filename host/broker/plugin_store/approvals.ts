import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { transact } from "../database/state.ts";
import { type PluginCopy, toPlugin } from "./discover.ts";

/** The plugins that an administrator has approved, each with the very files that were approved. */
export class Approvals {
  readonly #database: DatabaseSync;
  #loaded = new Map<string, PluginCopy | Problem>();

  constructor(database: DatabaseSync) {
    this.#database = database;
  }

  /** By name, oldest approval first. A copy that this release cannot load is given as the reason. */
  all(): Map<string, PluginCopy | Problem> {
    const rows = this.#database.prepare(
      "SELECT name, hash, source FROM approvals ORDER BY rowid",
    ).all();
    return this.#loaded = new Map(rows.map(({ name, hash, source }) => {
      const known = this.#loaded.get(`${name}`);
      const isCurrent = known && !(known instanceof Problem) &&
        known.hash === hash;
      return [
        `${name}`,
        isCurrent ? known : this.#load(`${name}`, `${source}`),
      ];
    }));
  }

  put({ manifest: { name }, hash, source, files }: PluginCopy): void {
    const database = this.#database;
    transact(database, () => {
      database.prepare("DELETE FROM approved_files WHERE plugin = ?").run(name);
      database.prepare(
        "INSERT INTO approvals VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET hash = excluded.hash, source = excluded.source",
      )
        .run(name, hash, source);
      const insert = database.prepare(
        "INSERT INTO approved_files VALUES (?, ?, coalesce(?, x''))",
      );
      for (const [path, bytes] of files) insert.run(name, path, bytes);
    });
  }

  /** Tells whether there was such an approval. */
  remove(name: string): boolean {
    return this.#database.prepare("DELETE FROM approvals WHERE name = ?").run(
      name,
    ).changes > 0;
  }

  #load(name: string, source: string): PluginCopy | Problem {
    const rows = this.#database.prepare(
      "SELECT path, content FROM approved_files WHERE plugin = ?",
    ).all(name);
    try {
      return toPlugin(
        source,
        new Map(
          rows.map((
            { path, content },
          ) => [`${path}`, new Uint8Array(content as Uint8Array)]),
        ),
      );
    } catch (error) {
      return Problem.from(error);
    }
  }
}
