// Tells an account from a later one of the same name. Its id is not enough for that, because
// a new account often gets the id of the one that was deleted last.
import { stat } from "node:fs/promises";
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Identified } from "../database/audit.ts";
import { transact } from "../database/state.ts";
import { statement } from "../database/statement.ts";
import { versionOf } from "../files/watchers.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import {
  type AccountKind,
  DATABASE_OF,
  keyOf,
} from "../identities/name_service.ts";
import { log } from "../os/log.ts";
import { newSecret } from "../os/secret.ts";
import type { Target } from "./target.ts";
import { answerInTime } from "../os/answer_in_time.ts";

/** What is known of a name that a plan or a session has used. */
interface Lifetime {
  readonly kind: AccountKind;
  readonly name: string;
  /** Undefined while no account has the name. */
  id?: number;
  isLocal?: boolean;
  /** It is replaced whenever an account of this name is seen to go. */
  generation: string;
  /** Set for the owner of old runs who could not be found, and who may be in a directory that was out of reach. */
  isInDoubt?: boolean;
  /** A user's home folder, and when that folder was made. */
  home?: { path: string; born: number };
}

interface Options {
  readonly database: DatabaseSync;
  readonly target: Target;
  /** Is told of each user who is found to have gone. */
  readonly onUserGone?: (name: string) => void;
}

/** The key of the row that holds `#lastSeen`. */
const LAST_SEEN = "";
/** Up to this many names, searching the files for each is faster than indexing them. */
const FEW = 100;

export class Lifetimes implements Disposable {
  /** The files whose every change `review` must be told of. */
  readonly files: readonly string[];
  readonly #options: Options;
  readonly #known = new Map<string, Lifetime>();
  /** Those in the database. The others are only in memory, so that a preview writes nothing. */
  readonly #stored = new Set<string>();
  #version = "";
  /** The version of the files when a server last stopped cleanly. */
  #lastSeen?: string;
  /** The users whose going could not be recorded yet. */
  readonly #untold = new Set<string>();

  constructor(options: Options) {
    const { database, target: { prefix } } = this.#options = options;
    this.files = Object.values(DATABASE_OF).map((file) =>
      `${prefix}/etc/${file}`
    );
    const rows = statement(
      database,
      "SELECT account, entry FROM lifetimes WHERE tree = ?",
    ).all(prefix);
    for (const { account, entry } of rows) {
      if (account === LAST_SEEN) {
        this.#lastSeen = String(entry);
        continue;
      }
      this.#known.set(String(account), JSON.parse(String(entry)));
      this.#stored.add(String(account));
    }
  }

  /** Gives a function that identifies the account that has a name now. It is for one moment's questions. */
  identifier(): (kind: AccountKind, name: string) => Promise<string | null> {
    const { target } = this.#options;
    const answers = new Map<string, Promise<string | null>>();
    let read: { version: string; local: LocalAccounts } | undefined;
    return (kind, name) =>
      answers.getOrInsertComputed(keyOf(kind, name), async () => {
        this.review();
        const version = this.#versionNow();
        if (read?.version !== version) {
          read = { version, local: new LocalAccounts(target.prefix) };
        }
        const localId = read.local.idOf(kind, name);
        const id = localId ?? await target.idOf(kind, name);
        if (id === undefined) return null;
        return `${id}.${
          this.#meet({ kind, name, id, isLocal: localId !== undefined })
            .generation
        }`;
      });
  }

  /** Remembers a name that owns runs and that nobody has now. A local account that gets it is a namesake. */
  doubt(name: string): void {
    this.#store([
      this.#known.getOrInsert(keyOf("user", name), {
        kind: "user",
        name,
        generation: "0",
        isInDoubt: true,
      }),
    ]);
  }

  knows(key: string): boolean {
    return this.#stored.has(key);
  }

  /** Notes that a name belongs to this uid, as it does when that user is signed in. */
  sawUser(name: string, id: number): void {
    this.review();
    if (this.#known.get(keyOf("user", name))?.id === id) return;
    this.#meet({
      kind: "user",
      name,
      id,
      isLocal: new LocalAccounts().has("user", name),
    });
  }

  /** Ends the lifetimes of local accounts that have left the files. It must not wait, or a namesake could hide that. */
  review(): void {
    this.#tell();
    const version = this.#versionNow();
    if (version === this.#version || this.#known.size === 0) return;
    const local = new LocalAccounts(this.#options.target.prefix);
    if (!local.isWhole) return;
    this.#version = version;
    const ids = this.#known.size > FEW
      ? { user: local.ids("user"), group: local.ids("group") }
      : undefined;
    const idNow = (kind: AccountKind, name: string): number | undefined =>
      ids ? ids[kind].get(name) : local.idOf(kind, name);
    this.#end(
      [...this.#known.values()].filter(({ kind, name, id, isLocal }) =>
        id !== undefined &&
        idNow(kind, name) !== (isLocal ? id : undefined)
      ),
    );
  }

  /**
   * For the server's start. A namesake with the same id, made while no server ran, shows only by its
   * home folder: that is at the same path, and was made at another time.
   */
  async reviewHomes(signal: AbortSignal): Promise<void> {
    // While the account files are as they were, a new folder is only a home that was restored or moved.
    const areFilesSame = this.#lastSeen === this.#versionNow();
    for (const lifetime of this.#known.values()) {
      if (signal.aborted) return;
      const then = lifetime.id !== undefined && lifetime.home;
      const born = then && await this.#birthOf(then.path);
      if (!born || born === then.born) continue;
      if (areFilesSame) {
        this.#store([Object.assign(lifetime, { home: { ...then, born } })]);
      } else this.#end([lifetime]);
    }
  }

  /** Stores these accounts, because a logged run relies on knowing when they go. */
  async keep(keys: readonly string[]): Promise<void> {
    const lifetimes = keys.flatMap((key) =>
      this.#stored.has(key) && this.#known.get(key)?.home
        ? []
        : this.#known.get(key) ?? []
    );
    const unstored = lifetimes.filter(({ kind, name }) =>
      !this.#stored.has(keyOf(kind, name))
    );
    this.#store(unstored);
    const users = lifetimes.filter(({ kind, isLocal }) =>
      kind === "user" && isLocal
    );
    if (users.length === 0) return;
    const local = new LocalAccounts(this.#options.target.prefix);
    for (const user of users) {
      const { generation } = user;
      const path = local.fieldsOf("passwd", user.name)?.[5];
      const born = path && await this.#birthOf(path);
      if (born && user.generation === generation) user.home = { path, born };
    }
    this.#store(users.filter(({ home }) => home));
  }

  /** Gives accounts their earlier identities back, after an undo or a rollback has made them again. */
  async restore(earlier: Identified): Promise<void> {
    const identify = this.identifier();
    for (const [key, identity] of Object.entries(earlier)) {
      const lifetime = this.#known.get(key);
      if (
        !lifetime || !identity ||
        await identify(lifetime.kind, lifetime.name) === identity
      ) continue;
      const [id, generation = ""] = identity.split(".");
      if (lifetime.id === Number(id)) {
        this.#store([Object.assign(lifetime, { generation })]);
      }
    }
  }

  [Symbol.dispose](): void {
    const { database, target } = this.#options;
    this.review();
    this.#write(() =>
      statement(database, "INSERT OR REPLACE INTO lifetimes VALUES (?, ?, ?)")
        .run(target.prefix, LAST_SEEN, this.#versionNow())
    );
  }

  #versionNow(): string {
    return this.files.map(versionOf).join();
  }

  #meet(now: Omit<Lifetime, "generation">): Lifetime {
    const lifetime = this.#known.getOrInsert(keyOf(now.kind, now.name), {
      ...now,
      generation: "0",
    });
    if (lifetime.id === now.id) return lifetime;
    if (lifetime.id !== undefined || (lifetime.isInDoubt && now.isLocal)) {
      this.#end([lifetime]);
    }
    lifetime.isInDoubt = undefined;
    this.#store([Object.assign(lifetime, now)]);
    return lifetime;
  }

  #end(lifetimes: readonly Lifetime[]): void {
    for (const lifetime of lifetimes) {
      Object.assign(lifetime, {
        id: undefined,
        home: undefined,
        generation: newSecret(4),
      });
      if (lifetime.kind === "user") this.#untold.add(lifetime.name);
    }
    this.#tell();
    this.#store(lifetimes);
  }

  #tell(): void {
    for (const name of this.#untold) {
      this.#write(() => {
        this.#options.onUserGone?.(name);
        this.#untold.delete(name);
      });
    }
  }

  #store(lifetimes: readonly Lifetime[]): void {
    if (lifetimes.length === 0) return;
    const { database, target } = this.#options;
    this.#write(() =>
      transact(database, () => {
        for (const lifetime of lifetimes) {
          const key = keyOf(lifetime.kind, lifetime.name);
          statement(
            database,
            "INSERT OR REPLACE INTO lifetimes VALUES (?, ?, ?)",
          )
            .run(target.prefix, key, JSON.stringify(lifetime));
          this.#stored.add(key);
        }
      })
    );
  }

  /** People can still sign in and look while the disk is full. What is in memory holds meanwhile. */
  #write(change: () => void): void {
    try {
      change();
    } catch (error) {
      log(
        `cannot record a change to the accounts: ${
          Problem.from(error).message
        }`,
      );
    }
  }

  #birthOf(path: string): Promise<number | undefined> {
    const located = this.#options.target.prefix + path;
    return answerInTime(
      `birth ${located}`,
      async () => (await stat(located)).birthtimeMs,
    );
  }
}
