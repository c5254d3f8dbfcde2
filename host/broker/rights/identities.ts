import { DAY_MS } from "../../wire/day.ts";
import {
  type Account,
  accountByName,
  ADMIN_GROUPS,
  gidsOfGroups,
  gidsOfUser,
  lookUp,
} from "./name_service.ts";
import { versionOf } from "../watchers.ts";

/** A change to one of these may change anyone's rights. */
export const IDENTITY_FILES = [
  "/etc/passwd",
  "/etc/group",
  "/etc/shadow",
] as const;
/** How long a directory's answer is believed, since no file tells of its changes. */
const FRESH_MS = 30_000;

export interface Identity extends Account {
  readonly gids: readonly number[];
  readonly isAdministrator: boolean;
  /** Locked, expired, or without a login shell. */
  readonly barred: boolean;
}

/** Whether an account is the one it was, and has not been barred or demoted since. */
export function isStill(
  then: Pick<Identity, "uid" | "isAdministrator">,
  now: Identity | undefined,
): now is Identity {
  return !!now && !now.barred && now.uid === then.uid &&
    (now.isAdministrator || !then.isAdministrator);
}

async function identify(name: string): Promise<Identity | undefined> {
  const account = await accountByName(name);
  if (!account) return undefined;
  const [gids, adminGids, [shadow]] = await Promise.all([
    gidsOfUser(account.name),
    gidsOfGroups(ADMIN_GROUPS),
    lookUp("shadow", account.name),
  ]);
  const expiry = Number(shadow?.[7]);
  const expired = expiry > 0 && expiry * DAY_MS <= Date.now();
  // A bare `!` or `*` only says that the password is kept elsewhere, as with Kerberos.
  const locked = /^!+[^!*]/.test(shadow?.[1] ?? "");
  return {
    ...account,
    gids,
    isAdministrator: account.uid === 0 ||
      gids.some((gid) => adminGids.includes(gid)),
    barred: expired || locked || /\/(nologin|false)$/.test(account.shell),
  };
}

/** Who each signed-in user is now. The files are checked on every use, so no answer is stale. */
export class Identities {
  readonly #known = new Map<string, Promise<Identity | undefined>>();
  #version = "";
  #since = 0;

  get(name: string): Promise<Identity | undefined> {
    const version = IDENTITY_FILES.map(versionOf).join();
    if (version !== this.#version || Date.now() - this.#since > FRESH_MS) {
      this.#known.clear();
      this.#version = version;
      this.#since = Date.now();
    }
    let identity = this.#known.get(name);
    if (!identity) {
      this.#known.set(name, identity = identify(name));
      identity.catch(() => this.#known.delete(name));
    }
    return identity;
  }
}
