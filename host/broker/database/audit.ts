import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { CommandCall, Run, RunStep } from "../../shared/messages/run.ts";
import type { Journal } from "../os/journal.ts";
import { newSecret } from "../os/secret.ts";
import { EventLog } from "./event_log.ts";
import { fieldsOfRun } from "./journal_fields.ts";
import { transact } from "./state.ts";
import { statement } from "./statement.ts";

export type NewRun =
  & Pick<Run, "user" | "address" | "plugin" | "task" | "title" | "outcome">
  & Partial<
    Pick<
      Run,
      | "subject"
      | "problem"
      | "steps"
      | "undoes"
      | "titles"
      | "mark"
      | "probation"
      | "started"
      | "finished"
    >
  >;

/** What a run acted on. It decides whether this run, or an earlier one, can be undone. */
export interface Touched {
  /** The values by which its commands named what they changed. */
  readonly names: readonly string[];
  /** Whether one of its commands wrote content without naming where, and so may have written anywhere. */
  readonly writesUnnamed: boolean;
  /** The identity of each account that it named, before it ran. */
  readonly before: Identified;
  /** The same for the accounts that its inverse names, as the run left them. */
  readonly after?: Identified;
}

/** Identities by `<kind> <name>`. Null says that there was no such account. */
export type Identified = Readonly<Record<string, string | null>>;

/** A change to a file, byte for byte. Contents are in base64, and null where there is no file. */
export interface ExactChange {
  readonly before: string | null;
  readonly after: string | null;
  /** Whether every user may read the file. */
  readonly isPublic: boolean;
  /** For an inverse: the owner, mode and attributes of the file that it brings back. */
  readonly metadata?: object;
  /** For an inverse: how many folders were made for the file that it removes. */
  readonly removeFolders?: number;
}

/** A call as it is stored for later. It holds no secret parameter. */
export interface StoredCall extends CommandCall {
  readonly exact?: ExactChange;
  readonly last?: boolean;
}

/** A file step's contents for people, and who beside administrators may see them. */
export interface Texts {
  readonly before: string;
  readonly after: string;
  readonly isPublic: boolean;
  readonly reader?: string;
}

/** What is stored with a run, apart from what its viewers get. */
export interface Extras {
  /** The calls that would undo the run. */
  readonly inverse?: readonly StoredCall[];
  /** The run's own calls, which would revert its undo. */
  readonly redo?: readonly StoredCall[];
  readonly touched?: Touched;
  /** By the position of each file step that has them. */
  readonly texts?: Readonly<Record<number, Texts>>;
}

const EXTRAS = ["inverse", "redo", "touched", "texts"] as const;

type Change = Partial<Omit<Run, "id" | "steps" | "undoneBy" | "probation">> & {
  /** Null removes these. */
  readonly undoneBy?: string | null;
  readonly probation?: Run["probation"] | null;
  readonly steps?: Record<number, RunStep>;
};

const NEXT_REVISION = "(SELECT coalesce(max(revision), 0) + 1 FROM runs)";

const RETRY_MS = 1000;

function merge(earlier: Change | undefined, later: Change): Change {
  return { ...earlier, ...later, steps: { ...earlier?.steps, ...later.steps } };
}

/** Whether the journal is told of a change: it is if a run ends, or its countdown does. */
function isNews({ outcome, probation }: Change): boolean {
  return !!outcome || (!!probation && probation.state !== "pending");
}

/** The audit log. Apart from `report`, a method that returns has made its change durable. */
export class Audit {
  /** The entries that are no runs. */
  readonly events: EventLog;
  readonly #journal?: Journal;
  readonly #database: DatabaseSync;
  readonly #onChange: (id: string) => void;
  /** What has happened, and could not be written yet. */
  readonly #unsaved = new Map<string, Change>();
  #retry?: ReturnType<typeof setTimeout>;

  constructor(
    database: DatabaseSync,
    onChange: (id: string) => void,
    journal?: Journal,
  ) {
    this.events = new EventLog(database, { onChange, journal });
    this.#journal = journal;
    this.#database = database;
    this.#onChange = onChange;
  }

  add(
    { steps = [], ...fields }: NewRun,
    { requestId, ...extras }: Extras & { requestId?: string } = {},
  ): Run {
    const { started = new Date().toISOString() } = fields;
    const { finished = fields.outcome === "running" ? undefined : started } =
      fields;
    // Ids sort by time, which keeps the runs of one second in order wherever they are listed.
    const id = Date.now().toString(36) + newSecret(4);
    const entry = {
      ...fields,
      id,
      started,
      finished,
      undoable: !!extras.inverse,
    };
    this.#write(entry.id, () => {
      statement(
        this.#database,
        `INSERT INTO runs (id, revision, request, outcome, entry) VALUES (?, ${NEXT_REVISION}, ?, ?, ?)`,
      ).run(
        entry.id,
        requestId === undefined ? null : `${entry.user}:${requestId}`,
        entry.outcome,
        JSON.stringify(entry),
      );
      this.#putExtras(entry.id, extras);
      this.#putSteps(entry.id, { ...steps });
    });
    this.#tellJournal(id);
    return { ...entry, steps };
  }

  /** Gives a run that has not begun the steps of a new plan. */
  replan(
    id: string,
    { steps, subject, ...extras }: Extras & Pick<Run, "steps" | "subject">,
  ): void {
    this.#write(id, () => {
      statement(this.#database, "DELETE FROM steps WHERE run = ?").run(id);
      statement(
        this.#database,
        "UPDATE runs SET entry = json_remove(entry, '$.subject') WHERE id = ?",
      ).run(id);
      this.#putExtras(id, extras);
      this.#patch(id, {
        subject,
        undoable: !!extras.inverse,
        steps: { ...steps },
      });
    });
  }

  setExtras(id: string, extras: Extras): void {
    this.#write(id, () => this.#putExtras(id, extras));
  }

  /** Takes a user's entries, and the names of their requests, from whoever has that name next. */
  disown(user: string): void {
    this.events.disown(user);
    const owned = statement(
      this.#database,
      "SELECT id FROM runs WHERE entry ->> 'user' = ? AND entry ->> 'userIsGone' IS NULL",
    ).all(user).map(({ id }) => String(id));
    const [last] = owned.slice(-1);
    if (!last) return;
    transact(this.#database, () => {
      for (const id of owned) {
        statement(this.#database, "UPDATE runs SET request = NULL WHERE id = ?")
          .run(id);
        this.#patch(id, { userIsGone: true });
      }
    });
    this.#onChange(last);
  }

  /** The names of everyone who owns a run. */
  owners(): string[] {
    return statement(
      this.#database,
      "SELECT DISTINCT entry ->> 'user' AS user FROM runs WHERE entry ->> 'userIsGone' IS NULL",
    ).all().map(({ user }) => String(user));
  }

  /** How much a user has added to the log since a time. */
  usage(user: string, since: string): { entries: number; bytes: number } {
    const { entries, bytes } = statement(
      this.#database,
      `SELECT count(*) AS entries, total(
         length(entry) + ${
        EXTRAS.map((name) => `coalesce(length(${name}), 0)`).join(" + ")
      } +
         (SELECT total(length(step)) FROM steps WHERE run = id)
       ) AS bytes FROM runs WHERE entry ->> 'user' = ? AND entry ->> 'started' > ?`,
    ).get(user, since) ?? {};
    return { entries: Number(entries), bytes: Number(bytes) };
  }

  /** Changes fields of an entry, and its steps by position. */
  update(id: string, change: Change): void {
    this.#write(
      id,
      () => this.#patch(id, merge(this.#unsaved.get(id), change)),
    );
    this.#unsaved.delete(id);
    if (isNews(change)) this.#tellJournal(id);
  }

  /**
   * Records something that has already happened. If it cannot be written now, readers see it from
   * memory, and writing is tried again later.
   */
  report(id: string, change: Change): void {
    try {
      this.update(id, change);
    } catch {
      this.#unsaved.set(id, merge(this.#unsaved.get(id), change));
      this.#onChange(id);
      if (isNews(change)) this.#tellJournal(id);
      this.#saveLater();
    }
  }

  get(id: string): Run | undefined {
    return this.#select("WHERE id = ?", id)[0];
  }

  findRequest(user: string, requestId: string): Run | undefined {
    return this.#select("WHERE request = ?", `${user}:${requestId}`)[0];
  }

  /**
   * The plugin's runs that came after this one, newest first. Refusals are left out, and so are the
   * undos of this run and of later ones, which add nothing.
   */
  *later({ id, plugin }: Run): Generator<Run> {
    const ids = statement(
      this.#database,
      `WITH first AS (SELECT rowid AS place FROM runs WHERE id = ?)
       SELECT id FROM runs AS later, first WHERE later.rowid > place
       AND outcome != 'refused' AND entry ->> 'plugin' = ?
       AND NOT EXISTS (SELECT 1 FROM runs WHERE id = later.entry ->> 'undoes' AND rowid >= place)
       ORDER BY later.rowid DESC`,
    ).all(id, plugin);
    for (const { id } of ids) yield* this.#select("WHERE id = ?", String(id));
  }

  extra<Name extends keyof Extras>(id: string, name: Name): Extras[Name] {
    const json = statement(
      this.#database,
      `SELECT ${name} FROM runs WHERE id = ?`,
    ).get(id)?.[name];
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

  running(): Run[] {
    return this.#select("WHERE outcome = 'running'");
  }

  #tellJournal(id: string): void {
    this.#journal?.send(() => {
      const run = this.get(id);
      return run && fieldsOfRun(run);
    });
  }

  #patch(id: string, { steps = {}, ...fields }: Change): void {
    statement(
      this.#database,
      `UPDATE runs SET revision = ${NEXT_REVISION}, outcome = coalesce(?, outcome),
       entry = json_patch(entry, ?) WHERE id = ?`,
    ).run(fields.outcome ?? null, JSON.stringify(fields), id);
    this.#putSteps(id, steps);
  }

  /** Sets those that are given, even as undefined. */
  #putExtras(id: string, extras: Extras): void {
    for (const name of EXTRAS.filter((name) => name in extras)) {
      statement(this.#database, `UPDATE runs SET ${name} = ? WHERE id = ?`).run(
        JSON.stringify(extras[name]) ?? null,
        id,
      );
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
    this.#onChange(id);
  }
}
