import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { transact } from "../database/state.ts";
import { statement } from "../database/statement.ts";
import { markOf } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { keyOf } from "../identities/name_service.ts";
import { log } from "../os/log.ts";
import type { Lifetimes } from "./lifetimes.ts";

interface Row {
  readonly user: string;
  /** The account's lifetime, which starts with its uid, then a space and the mark of its password. */
  readonly account: string;
  readonly entry: string;
}

const markIn = (local: LocalAccounts, user: string): string =>
  markOf(local.fieldsOf("shadow", user)?.[1] ?? "") ?? "";

function hasMark({ account }: Row, mark: string): boolean {
  return mark !== "" && account.endsWith(` ${mark}`);
}

/** An account is told by its lifetime or, failing that, by its salted password. */
function isSame(row: Row, account: string): boolean {
  const [lifetime, mark = ""] = account.split(" ");
  return row.account.startsWith(`${lifetime} `) || hasMark(row, mark);
}

/**
 * One stored value of some kind for each account. A later account of the same name does not get it.
 * An account that only looks new, because its name, uid or home folder has changed, keeps it.
 */
export class AccountRecords<Entry> {
  readonly #kind: string;
  readonly #database: DatabaseSync;
  readonly #people: Lifetimes;
  /** By user, an entry that could not be written, and the stored one that it follows. */
  readonly #unsaved = new Map<string, { after?: string; entry: Entry }>();

  constructor(
    kind: string,
    { database, people }: { database: DatabaseSync; people: Lifetimes },
  ) {
    this.#kind = kind;
    this.#database = database;
    this.#people = people;
  }

  /** The entries as they are stored, also those of accounts that have gone. */
  stored(): { user: string; entry: Entry }[] {
    return this.#rows().map(({ user, entry }) => ({
      user,
      entry: JSON.parse(entry),
    }));
  }

  async all(): Promise<Map<string, Entry>> {
    const identify = this.#people.identifier();
    const entries = new Map<string, Entry>();
    for (const row of this.#rows()) {
      const lifetime = await identify("user", row.user);
      if (lifetime && isSame(row, lifetime)) {
        entries.set(row.user, JSON.parse(row.entry));
      }
    }
    return entries;
  }

  /** Throws if there is an entry and its account cannot be found, since that may be out of reach. */
  async get(user: string): Promise<Entry | undefined> {
    if (!this.#row(user) && !this.#formerRow(user)) return undefined;
    return this.#entryOf(user, this.#rowOf(user, await this.#accountOf(user)));
  }

  /**
   * Stores what `change` makes of the entry, unless it throws or gives the same one back. Nothing waits
   * between reading and writing, so two changes cannot both start from one entry. With `mayWait`, an
   * entry that cannot be written, as on a full disk, holds in memory until a later one can.
   */
  async update(
    user: string,
    change: (entry: Entry | undefined) => Entry | undefined,
    { mayWait = false } = {},
  ): Promise<void> {
    const account = await this.#accountOf(user);
    await this.#people.keep([keyOf("user", user)]).catch((error) => {
      if (!mayWait) throw error;
    });
    const row = this.#rowOf(user, account);
    const before = this.#entryOf(user, row);
    const after = change(before);
    if (after === before) return;
    try {
      this.#replace(
        row,
        after && { user, account, entry: JSON.stringify(after) },
      );
      this.#unsaved.delete(user);
    } catch (error) {
      if (!mayWait || !after) throw error;
      log(
        `cannot store the ${this.#kind} of ${user}: ${
          Problem.from(error).message
        }`,
      );
      this.#unsaved.set(user, { after: row?.entry, entry: after });
    }
  }

  /** Follows renamed accounts and new passwords, so that an account is still known after a second change. */
  async review(): Promise<void> {
    const local = new LocalAccounts();
    const identify = this.#people.identifier();
    let names: Map<number, string> | undefined;
    const namesOf = ({ user, account }: Row): string[] => {
      if (local.idOf("user", user) === parseInt(account)) return [user];
      names ??= new Map([...local.ids("user")].map(([name, id]) => [id, name]));
      return [names.get(parseInt(account)), user].flatMap((name) =>
        name && local.has("user", name) ? name : []
      );
    };
    for (const user of new Set(this.#rows().flatMap(namesOf))) {
      const account = `${await identify("user", user)} ${markIn(local, user)}`;
      const row = this.#rowOf(user, account);
      // The shadow tools replace one file at a time, so an account may lack its password for a moment.
      if (
        !row || account.endsWith(" ") ||
        (row.account === account && row.user === user)
      ) continue;
      await this.#people.keep([keyOf("user", user)]);
      const latest = this.#rowOf(user, account);
      if (latest) this.#replace(latest, { ...latest, user, account });
    }
  }

  #rows(condition = "", ...values: string[]): Row[] {
    return statement(
      this.#database,
      `SELECT user, account, entry FROM account_records WHERE kind = ? ${condition}`,
    )
      .all(this.#kind, ...values) as unknown as Row[];
  }

  #row(user: string): Row | undefined {
    return this.#rows("AND user = ?", user)[0];
  }

  /** The row from before a rename: it has the account's uid and password, under a name that has gone. */
  #formerRow(user: string): Row | undefined {
    if (this.#rows("LIMIT 1").length === 0) return undefined;
    const local = new LocalAccounts();
    return this.#rows("AND account LIKE ?", `${local.idOf("user", user)}.%`)
      .find((row) =>
        local.idOf("user", row.user) !== parseInt(row.account) &&
        hasMark(row, markIn(local, user))
      );
  }

  #rowOf(user: string, account: string): Row | undefined {
    const row = this.#row(user);
    return row && isSame(row, account) ? row : this.#formerRow(user);
  }

  #entryOf(user: string, row: Row | undefined): Entry | undefined {
    const unsaved = this.#unsaved.get(user);
    return row &&
      (unsaved?.after === row.entry ? unsaved.entry : JSON.parse(row.entry));
  }

  #replace(old: Row | undefined, next: Row | undefined): void {
    transact(this.#database, () => {
      if (old) {
        removeRecord(this.#database, { kind: this.#kind, user: old.user });
      }
      if (!next) return;
      statement(
        this.#database,
        "INSERT OR REPLACE INTO account_records VALUES (?, ?, ?, ?)",
      )
        .run(this.#kind, next.user, next.account, next.entry);
    });
  }

  async #accountOf(user: string): Promise<string> {
    const lifetime = await this.#people.identifier()("user", user);
    if (lifetime) return `${lifetime} ${markIn(new LocalAccounts(), user)}`;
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
