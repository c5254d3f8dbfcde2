import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { CommandCall, Run, RunStep } from "../../shared/messages/run.ts";
import { newSecret } from "../os/secret.ts";
import { transact } from "./state.ts";
import { statement } from "./statement.ts";

export type NewRun =
  & Pick<Run, "user" | "address" | "plugin" | "task" | "title" | "outcome">
  & Partial<
    Pick<Run, "subject" | "problem" | "steps" | "undoes" | "titles" | "mark">
  >;

interface Extras {
  /** The client's name for its request, by which a retry finds this run. */
  readonly requestId?: string;
  /** The calls that would undo the run. They hold no secret. */
  readonly inverse?: readonly CommandCall[];
}

type Change = Partial<Omit<Run, "id" | "steps">> & {
  readonly steps?: Record<number, RunStep>;
};

const NEXT_REVISION = "(SELECT coalesce(max(revision), 0) + 1 FROM runs)";

const RETRY_MS = 1000;

function merge(earlier: Change | undefined, later: Change): Change {
  return { ...earlier, ...later, steps: { ...earlier?.steps, ...later.steps } };
}

/** The audit log. Apart from `report`, a method that returns has made its change durable. */
export class Audit {
  readonly #database: DatabaseSync;
  readonly #onChange: (id: string) => void;
  /** What has happened, and could not be written yet. */
  readonly #unsaved = new Map<string, Change>();
  #retry?: ReturnType<typeof setTimeout>;

  constructor(database: DatabaseSync, onChange: (id: string) => void) {
    this.#database = database;
    this.#onChange = onChange;
  }

  add(
    { steps = [], ...fields }: NewRun,
    { requestId, inverse }: Extras = {},
  ): Run {
    const started = new Date().toISOString();
    const finished = fields.outcome === "running" ? undefined : started;
    // Ids sort by time, which keeps the runs of one second in order wherever they are listed.
    const id = Date.now().toString(36) + newSecret(4);
    const entry = { ...fields, id, started, finished, undoable: !!inverse };
    this.#write(entry.id, () => {
      statement(
        this.#database,
        `INSERT INTO runs VALUES (?, ${NEXT_REVISION}, ?, ?, ?, ?)`,
      ).run(
        entry.id,
        requestId === undefined ? null : `${entry.user}:${requestId}`,
        entry.outcome,
        JSON.stringify(entry),
        inverse ? JSON.stringify(inverse) : null,
      );
      this.#putSteps(entry.id, { ...steps });
    });
    return { ...entry, steps };
  }

  /** Changes fields of an entry, and its steps by position. */
  update(id: string, change: Change): void {
    const { steps = {}, ...fields } = merge(this.#unsaved.get(id), change);
    this.#write(id, () => {
      statement(
        this.#database,
        `UPDATE runs SET revision = ${NEXT_REVISION}, outcome = coalesce(?, outcome),
         entry = json_patch(entry, ?) WHERE id = ?`,
      ).run(fields.outcome ?? null, JSON.stringify(fields), id);
      this.#putSteps(id, steps);
    });
  }

  /** Updates with what has already happened. If that cannot be written now, it is shown meanwhile and written later. */
  report(id: string, change: Change): void {
    try {
      this.update(id, change);
    } catch {
      this.#unsaved.set(id, merge(this.#unsaved.get(id), change));
      this.#onChange(id);
      this.#saveLater();
    }
  }

  get(id: string): Run | undefined {
    return this.#select("WHERE id = ?", id)[0];
  }

  findRequest(user: string, requestId: string): Run | undefined {
    return this.#select("WHERE request = ?", `${user}:${requestId}`)[0];
  }

  /** The plugin's later runs that name any of a run's Items, newest first. Undos are left out. */
  laterOnSameItems({ id, plugin, subject }: Run): Run[] {
    return this.#select(
      `WHERE rowid > (SELECT rowid FROM runs WHERE id = ?) AND outcome != 'refused'
       AND entry ->> 'plugin' = ? AND entry ->> 'undoes' IS NULL
       AND EXISTS (SELECT 1 FROM json_each(entry, '$.subject.selectors')
                   WHERE value IN (SELECT value FROM json_each(?)))
       ORDER BY rowid DESC`,
      id,
      plugin,
      JSON.stringify(subject?.selectors ?? []),
    );
  }

  inverseOf(id: string): CommandCall[] | undefined {
    const json = statement(
      this.#database,
      "SELECT inverse FROM runs WHERE id = ?",
    )
      .get(id)?.inverse;
    return typeof json === "string" ? JSON.parse(json) : undefined;
  }

  /** Up to `limit` entries that changed after a revision, oldest change first. */
  changedSince(
    revision: number,
    limit: number,
  ): (Run & { revision: number })[] {
    return this.#select(
      "WHERE revision > ? ORDER BY revision LIMIT ?",
      revision,
      limit,
    );
  }

  /** Marks whatever an earlier server left running. */
  markInterrupted(): void {
    for (const { id, steps } of this.#select("WHERE outcome = 'running'")) {
      const settled = steps.map((step): RunStep => {
        if (step.state === "running") return { ...step, state: "interrupted" };
        return step.state === "waiting" ? { ...step, state: "skipped" } : step;
      });
      this.update(id, {
        outcome: "interrupted",
        undoable: false,
        steps: { ...settled },
      });
    }
  }

  #saveLater(): void {
    if (this.#retry || this.#unsaved.size === 0) return;
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      try {
        for (const id of this.#unsaved.keys()) this.update(id, {});
      } catch {
        this.#saveLater();
      }
    }, RETRY_MS);
    Deno.unrefTimer(this.#retry);
  }

  #select(
    clause: string,
    ...values: (string | number)[]
  ): (Run & { revision: number })[] {
    const steps = statement(
      this.#database,
      "SELECT step FROM steps WHERE run = ? ORDER BY position",
    );
    return statement(
      this.#database,
      `SELECT id, revision, entry FROM runs ${clause}`,
    ).all(...values)
      .map(({ id, revision, entry }) => {
        const unsaved = this.#unsaved.get(String(id));
        const saved = steps.all(String(id))
          .map(({ step }) => JSON.parse(String(step)));
        return {
          ...JSON.parse(String(entry)),
          ...unsaved,
          revision,
          steps: Object.assign(saved, structuredClone(unsaved?.steps)),
        };
      });
  }

  #putSteps(id: string, steps: Record<number, RunStep>): void {
    const put = statement(
      this.#database,
      "INSERT OR REPLACE INTO steps VALUES (?, ?, ?)",
    );
    for (const [position, step] of Object.entries(steps)) {
      put.run(id, Number(position), JSON.stringify(step));
    }
  }

  #write(id: string, changes: () => void): void {
    try {
      transact(this.#database, changes);
    } catch (error) {
      const reason = Problem.from(error).message;
      throw new Problem(
        "unavailable",
        `Nothing runs while the audit log is unwritable: ${reason}`,
      );
    }
    this.#unsaved.delete(id);
    this.#onChange(id);
  }
}
