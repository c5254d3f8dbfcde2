import { createHash } from "node:crypto";
import { DAY_MS } from "../../shared/basics/day.ts";
import {
  type Account,
  accountByName,
  type AccountKind,
  gidsOfGroups,
  gidsOfUser,
  idOf,
  lookUp,
} from "./name_service.ts";
import {
  mentionsOf,
  readIdentityFiles,
  versionOfIdentityFiles,
} from "./identity_files.ts";
import { AdminGroups } from "./admin_groups.ts";

/** How long a directory's answer is believed, since no file tells of its changes. */
const FRESH_MS = 30_000;

/** A `!` before a hash locks it. A bare `!` or `*` only says that the password is kept elsewhere, as with Kerberos. */
const LOCKED_HASH = /^!+[^!*]/;
const NO_LOGIN_SHELL = /\/(nologin|false)$/;

export interface Identity extends Account {
  readonly gids: readonly number[];
  readonly isAdministrator: boolean;
  /** Locked, expired, or without a login shell. */
  readonly barred: boolean;
  /** Which of those it is, for the log. */
  readonly bar?: string;
  /** Differs after a change of the password, where `shadow` holds that. */
  readonly passwordMark?: string;
}

/** Whether an account is the one it was, and has not been barred or demoted since. */
export function isStill(
  then: Pick<Identity, "uid" | "isAdministrator">,
  now: Identity | undefined,
): now is Identity {
  if (!now || now.barred) return false;
  const isDemoted = then.isAdministrator && !now.isAdministrator;
  return now.uid === then.uid && !isDemoted;
}

/** Locking and unlocking leave the mark as it is. */
export function markOf(hash: string): string | undefined {
  const bare = hash.replace(/^[!*]+/, "");
  return bare.length > 1
    ? createHash("sha256").update(bare).digest("base64")
    : undefined;
}

async function identify(
  name: string,
  adminGroups: readonly string[],
): Promise<Identity | undefined> {
  const account = await accountByName(name);
  if (!account) return undefined;
  const [gids, adminGids, [shadow]] = await Promise.all([
    gidsOfUser(account.name),
    gidsOfGroups(adminGroups),
    lookUp("shadow", account.name),
  ]);
  const expiry = Number(shadow?.[7]);
  const expired = expiry > 0 && expiry * DAY_MS <= Date.now();
  const hash = shadow?.[1] ?? "";
  const [, bar] = ([
    [LOCKED_HASH.test(hash), "the account is locked"],
    [expired, "the account has expired"],
    [
      NO_LOGIN_SHELL.test(account.shell),
      `the account's shell is ${account.shell}`,
    ],
  ] as const).find(([applies]) => applies) ?? [];
  return {
    ...account,
    gids,
    isAdministrator: account.uid === 0 ||
      gids.some((gid) => adminGids.includes(gid)),
    barred: bar !== undefined,
    bar,
    passwordMark: markOf(hash),
  };
}

interface Known {
  readonly identity: Promise<Identity | undefined>;
  /** What the files said of the account, if they stood still while it was looked up. */
  basis?: { readonly name: string; readonly mentions: string };
}

/**
 * Who each signed-in user is now. The files are checked on every use, so no answer is stale, but a
 * change to other people's lines costs no new look-up.
 */
export class Identities {
  readonly #known = new Map<string, Known>();
  readonly #ids = new Map<string, Promise<number | undefined>>();
  #version = "";
  #since = 0;
  #adminGroupsThen = "";
  readonly adminGroups: AdminGroups;

  constructor(adminGroups: AdminGroups = new AdminGroups()) {
    this.adminGroups = adminGroups;
  }

  get(name: string): Promise<Identity | undefined> {
    this.#dropStale();
    return this.#known.getOrInsertComputed(name, () => this.#lookUp(name))
      .identity;
  }

  /** The id that a name has now, or undefined also if that cannot be found out. */
  idOf(kind: AccountKind, name: string): Promise<number | undefined> {
    this.#dropStale();
    return this.#ids.getOrInsertComputed(
      `${kind} ${name}`,
      () => idOf(kind, name).catch(() => undefined),
    );
  }

  #dropStale(): void {
    // The difference is absolute because the clock may have been set back.
    const isOld = Math.abs(Date.now() - this.#since) > FRESH_MS;
    const adminGroups = this.adminGroups.current().join();
    if (isOld || adminGroups !== this.#adminGroupsThen) {
      this.#adminGroupsThen = adminGroups;
      this.#known.clear();
      this.#ids.clear();
      this.#since = Date.now();
    }
    const version = versionOfIdentityFiles();
    if (version === this.#version) return;
    this.#version = version;
    this.#ids.clear();
    if (this.#known.size > 0) this.#dropChanged();
  }

  #mentionsOf(name: string, files: readonly string[]): string {
    return mentionsOf(name, files, this.adminGroups.candidates);
  }

  #dropChanged(): void {
    const files = readIdentityFiles();
    for (const [key, { basis }] of this.#known) {
      if (!basis || basis.mentions !== this.#mentionsOf(basis.name, files)) {
        this.#known.delete(key);
      }
    }
  }

  #lookUp(key: string): Known {
    const version = this.#version;
    const known: Known = {
      identity: identify(key, this.adminGroups.current()),
    };
    known.identity.then((identity) => {
      // Unknown names are not kept: a directory may soon be back, and strangers could fill the map.
      if (!identity) return void this.#known.delete(key);
      const { name } = identity;
      const mentions = this.#mentionsOf(name, readIdentityFiles());
      if (version === versionOfIdentityFiles()) {
        known.basis = { name, mentions };
      }
    }, () => this.#known.delete(key));
    return known;
  }
}
