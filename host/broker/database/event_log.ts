// Sign-ins and the like have a table of their own. They therefore count toward no quota, stand in
// the way of no undo, and appear in no list of runs.
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Journal } from "../os/journal.ts";
import { log } from "../os/log.ts";
import { newSecret } from "../os/secret.ts";
import {
  type AuditEvent,
  EVENT_TITLES,
  type EventEntry,
} from "./event_entry.ts";
import { fieldsOfEvent } from "./journal_fields.ts";
import { transact } from "./state.ts";
import { statement } from "./statement.ts";

/** Like events within this time share an entry. */
const PERIOD_MS = 3600_000;
/** In one period, the entries of one kind for one account, or for names that are no account's. */
export const MAX_PER_ACCOUNT = 30;
/** In one period, the entries for refused sign-ins of all accounts together. */
export const MAX_REFUSALS = 200;
/** Strangers cause these entries, so only the newest are kept. */
export const MAX_KEPT_REFUSALS = 50_000;
/** Of the events that an account has no more entries for, the journal gets this many in full. */
const MAX_UNLISTED_IN_JOURNAL = 300;
/** A repeat only raises a count, which is written this much later. */
const SAVE_MS = 2000;
const MAX_UNSAVED = 10_000;
const MAX_CHARS = 300;
const TOO_MANY = "too many to list one by one; see the journal";
/** Each of these tells of another key or grant, so there are no more of them than there were of those. */
const NEVER_MERGED: readonly AuditEvent["kind"][] = ["keyEnded", "grantEnded"];

/** It follows the clock, so that it does not go back when pruning has emptied the table. */
const NEXT_REVISION =
  "(SELECT max(coalesce(max(revision), 0) + 1, unixepoch()) FROM events)";

interface Options {
  readonly onChange: (id: string) => void;
  readonly journal?: Journal;
  readonly now?: () => number;
}

function tidy(text: string): string {
  return text.slice(0, MAX_CHARS).toWellFormed().replace(/\p{Cc}/gu, " ");
}

export class EventLog implements Disposable {
  /** Is told of the account of each new entry, so that its going can be noticed. */
  onOwner?: (user: string) => void;
  readonly #database: DatabaseSync;
  readonly #options: Options;
  /** This period's entries, by what makes events alike. */
  readonly #open = new Map<string, EventEntry>();
  /** How many entries this period has, by kind and by kind with account. */
  readonly #made = new Map<string, number>();
  #periodStart = -Infinity;
  readonly #unsaved = new Map<string, EventEntry>();
  #timer?: ReturnType<typeof setTimeout>;
  #isFailing = false;

  constructor(database: DatabaseSync, options: Options) {
    this.#database = database;
    this.#options = options;
  }

  /** A new entry is durable on return, if the disk allows. A repeat does not touch the disk. */
  note({ kind, user, userIsGone, ...told }: AuditEvent): void {
    const now = (this.#options.now ?? Date.now)();
    if (now < this.#periodStart || now >= this.#periodStart + PERIOD_MS) {
      this.#periodStart = now;
      this.#open.clear();
      this.#made.clear();
    }
    const [address, detail] = [tidy(told.address), tidy(told.detail)];
    const event = { kind, user, userIsGone, address, detail };
    const entry = this.#count(event, now);
    // The journal hears of repeats only at a save. It drops a service's entries when they come
    // too fast, so a flood could otherwise hide those that matter.
    const isNew = entry.count === 1;
    const isUnlisted = entry.detail === TOO_MANY && kind !== "signInRefused";
    if (isUnlisted && entry.count <= MAX_UNLISTED_IN_JOURNAL) {
      this.#tellJournal({ ...entry, ...event });
    } else if (isNew) this.#tellJournal(entry);
    if (this.#unsaved.size < MAX_UNSAVED) this.#unsaved.set(entry.id, entry);
    if (isNew && !this.#isFailing) this.#save();
    else this.#saveLater();
    if (isNew && user && !userIsGone) this.onOwner?.(user);
  }

  /** Up to `limit` entries that changed after a revision, oldest change first. */
  changedSince(
    revision: number,
    limit: number,
  ): (EventEntry & { revision: number })[] {
    return statement(
      this.#database,
      "SELECT revision, entry FROM events WHERE revision > ? ORDER BY revision LIMIT ?",
    ).all(revision, limit).map(({ revision, entry }) => (
      { ...JSON.parse(String(entry)), revision }
    ));
  }

  /** Takes a user's entries from whoever has that name next. */
  disown(user: string): void {
    for (const [key, entry] of this.#open) {
      if (entry.user === user) this.#open.delete(key);
    }
    for (const [id, entry] of this.#unsaved) {
      if (entry.user !== user) continue;
      this.#unsaved.set(id, { ...entry, userIsGone: true });
    }
    const owned: EventEntry[] = statement(
      this.#database,
      "SELECT entry FROM events WHERE entry ->> 'user' = ? AND entry ->> 'userIsGone' IS NULL",
    ).all(user).map(({ entry }) => JSON.parse(String(entry)));
    this.#write(owned.map((entry) => ({ ...entry, userIsGone: true })));
  }

  [Symbol.dispose](): void {
    this.#save();
    clearTimeout(this.#timer);
  }

  /** Gives the entry that the event belongs to, with the event counted in. */
  #count(event: AuditEvent, now: number): EventEntry {
    const { kind, user } = event;
    const time = new Date(now).toISOString();
    const fresh = (about: AuditEvent): EventEntry => ({
      id: now.toString(36) + newSecret(4),
      ...about,
      title: EVENT_TITLES[kind],
      outcome: kind === "signInRefused" ? "refused" : "succeeded",
      ...{ started: time, finished: time, count: 0 },
    });
    if (NEVER_MERGED.includes(kind)) return { ...fresh(event), count: 1 };

    const listed = this.#open.has(JSON.stringify(event)) ||
        this.#takeRoom(event)
      ? event
      : { kind, user, address: "", detail: TOO_MANY };
    const key = JSON.stringify(listed);
    const earlier = this.#open.get(key) ?? fresh(listed);
    const entry = { ...earlier, finished: time, count: earlier.count + 1 };
    this.#open.set(key, entry);
    return entry;
  }

  /** Counts one more entry for this period, if there is room for it. */
  #takeRoom({ kind, user }: AuditEvent): boolean {
    const own = this.#made.get(`${kind} ${user}`) ?? 0;
    const all = this.#made.get(kind) ?? 0;
    if (own >= MAX_PER_ACCOUNT) return false;
    if (kind === "signInRefused" && all >= MAX_REFUSALS) return false;
    this.#made.set(`${kind} ${user}`, own + 1).set(kind, all + 1);
    return true;
  }

  #save(): void {
    const entries = [...this.#unsaved.values()];
    try {
      this.#write(entries);
    } catch (error) {
      if (!this.#isFailing) {
        log(`cannot write the audit log: ${Problem.from(error).message}`);
      }
      this.#isFailing = true;
      return this.#saveLater();
    }
    this.#isFailing = false;
    this.#unsaved.clear();
    for (const entry of entries) {
      if (entry.count > 1) {
        this.#tellJournal(entry);
      }
    }
  }

  #saveLater(): void {
    if (this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#database.isOpen) this.#save();
    }, SAVE_MS);
    Deno.unrefTimer(this.#timer);
  }

  #write(entries: readonly EventEntry[]): void {
    const last = entries.at(-1);
    if (!last) return;
    transact(this.#database, () => {
      for (const entry of entries) {
        statement(
          this.#database,
          `INSERT INTO events VALUES (?, ${NEXT_REVISION}, ?, ?) ON CONFLICT (id)
           DO UPDATE SET revision = excluded.revision, entry = excluded.entry`,
        ).run(entry.id, entry.kind, JSON.stringify(entry));
      }
      if (!entries.some(({ outcome }) => outcome === "refused")) return;
      statement(
        this.#database,
        `DELETE FROM events WHERE rowid IN (
           SELECT rowid FROM events WHERE kind = 'signInRefused'
           ORDER BY rowid DESC LIMIT -1 OFFSET ${MAX_KEPT_REFUSALS})`,
      ).run();
    });
    this.#options.onChange(last.id);
  }

  #tellJournal(entry: EventEntry): void {
    this.#options.journal?.send(() => fieldsOfEvent(entry));
  }
}
