import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { statement } from "../database/statement.ts";
import { keyOf } from "../identities/name_service.ts";
import type { Lifetimes } from "./lifetimes.ts";
import type { Identities } from "../identities/identities.ts";

interface Parts {
  readonly database: DatabaseSync;
  readonly people: Lifetimes;
  readonly identities: Identities;
}

/** An account is told by its lifetime or, failing that, by its salted password. */
function isSame(stored: unknown, present: string): boolean {
  const [lifetime, mark] = present.split(" ");
  const [storedLifetime, storedMark] = String(stored).split(" ");
  return lifetime === storedLifetime || (!!mark && mark === storedMark);
}

/**
 * One stored value of some kind for each account. A later account of the same name does not get it.
 * An account that only looks new, because its uid or its home folder has changed, keeps it.
 */
export class AccountRecords<Entry> {
  readonly #kind: string;
  readonly #database: DatabaseSync;
  readonly #people: Lifetimes;
  readonly #identities: Identities;

  constructor(
    kind: string,
    { database, people, identities }: Parts,
  ) {
    this.#kind = kind;
    this.#database = database;
    this.#people = people;
    this.#identities = identities;
  }

  /** The entries as they are stored, also those of accounts that have gone. */
  stored(): { user: string; account: string; entry: Entry }[] {
    return statement(
      this.#database,
      "SELECT user, account, entry FROM account_records WHERE kind = ?",
    )
      .all(this.#kind).map(({ user, account, entry }) => ({
        user: String(user),
        account: String(account),
        entry: JSON.parse(String(entry)),
      }));
  }

  async all(): Promise<Map<string, Entry>> {
    const identify = this.#people.identifier();
    const entries = new Map<string, Entry>();
    for (const { user, account, entry } of this.stored()) {
      if (isSame(account, await identify("user", user) ?? "")) {
        entries.set(user, entry);
      }
    }
    return entries;
  }

  /** Throws if there is an entry and its account cannot be found, since that may be out of reach. */
  async get(user: string): Promise<Entry | undefined> {
    return this.#row(user) && this.#entryOf(user, await this.#accountOf(user));
  }

  /**
   * Stores what `change` makes of the entry, unless it throws or gives the same one back. Nothing waits
   * between reading and writing, so two changes cannot both start from one entry.
   */
  async update(
    user: string,
    change: (entry: Entry | undefined) => Entry | undefined,
  ): Promise<void> {
    const account = await this.#accountOf(user);
    await this.#people.keep([keyOf("user", user)]);
    const before = this.#entryOf(user, account);
    const after = change(before);
    if (after === before) return;
    if (after === undefined) {
      return void removeRecord(this.#database, { kind: this.#kind, user });
    }
    statement(
      this.#database,
      "INSERT OR REPLACE INTO account_records VALUES (?, ?, ?, ?)",
    )
      .run(this.#kind, user, account, JSON.stringify(after));
  }

  #row(user: string): Record<string, unknown> | undefined {
    return statement(
      this.#database,
      "SELECT account, entry FROM account_records WHERE kind = ? AND user = ?",
    )
      .get(this.#kind, user);
  }

  #entryOf(user: string, account: string): Entry | undefined {
    const row = this.#row(user);
    return row && isSame(row.account, account)
      ? JSON.parse(String(row.entry))
      : undefined;
  }

  async #accountOf(user: string): Promise<string> {
    const account = await this.#people.identifier()("user", user);
    const { passwordMark = "" } = await this.#identities.get(user) ?? {};
    if (account) return `${account} ${passwordMark}`;
    throw new Problem("unavailable", `Cannot find the account ${user}`);
  }
}

/** Tells whether there was such a record. */
export function removeRecord(
  database: DatabaseSync,
  { kind, user }: { kind: string; user: string },
): boolean {
  return statement(
    database,
    "DELETE FROM account_records WHERE kind = ? AND user = ?",
  ).run(kind, user).changes > 0;
}
