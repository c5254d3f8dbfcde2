// Ends the grants and keys of accounts that are gone. That is done only on evidence, because a
// directory that does not know an account may just be out of reach. A grant or key that is kept in
// the meantime does nothing, since its account is looked up again at each use.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { accountsIn, type Grant, type NamedAccount } from "../rights/grants.ts";
import type { Identities, Identity } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { type AccountKind, idOf } from "../identities/name_service.ts";
import { type Cause, endGrant, endKey, type Holdings } from "./endings.ts";
import type { Key } from "./keys.ts";
import { log } from "../os/log.ts";
import type { Sessions } from "./sessions.ts";

interface Dependencies extends Holdings {
  readonly sessions: Sessions;
  readonly identities: Identities;
}

const OWNER_GONE: Cause = { reason: "its account is gone", userIsGone: true };

/** Why a grant ends whose holder or Item was this account. */
function departureOf({ kind, name }: NamedAccount, grant: Grant): Cause {
  return {
    reason: `the ${kind} ${name} is gone`,
    userIsGone: kind === "user" && grant.kind === "user" &&
      name === grant.grantee,
  };
}

/**
 * Gives a function to call when the account files, the grants or the keys change. It ends those of
 * accounts that have left the files, or that a new entry there now hides. It reads the files at
 * once, since a namesake may get the same id moments later. For the same reason it writes only after
 * the other watchers have read them too, and should be the first of them.
 */
export function departureWatch(holdings: Holdings): () => void {
  const { grants, keys } = holdings;
  let isRunning = false;

  function endDeparted(local: LocalAccounts): void {
    /** Whether an account has left the local files, or a local one now hides a directory's. */
    const hasMoved = (
      { kind, name, isLocal }: {
        kind: AccountKind;
        name: string;
        isLocal?: boolean;
      },
    ): boolean => isLocal !== undefined && isLocal !== local.has(kind, name);
    for (const grant of grants.stored()) {
      const moved = accountsIn(grant).find(hasMoved);
      if (moved) endGrant(grant, { ...holdings, ...departureOf(moved, grant) });
    }
    for (const key of keys.stored()) {
      if (hasMoved({ kind: "user", name: key.user, isLocal: key.isLocal })) {
        endKey(key, { ...holdings, ...OWNER_GONE });
      }
    }
  }

  return () => {
    // Removing a grant or key is itself a change, which calls this function again.
    if (isRunning || grants.stored().length + keys.stored().length === 0) {
      return;
    }
    const local = new LocalAccounts();
    if (!local.isWhole) return;
    queueMicrotask(() => {
      isRunning = true;
      try {
        endDeparted(local);
      } catch (error) {
        log(Problem.from(error).message);
      } finally {
        isRunning = false;
      }
    });
  };
}

/** A directory's account that is missing may be out of reach, so only a local one counts as gone. */
function ownerIsGone(key: Key, now: Identity | undefined): boolean {
  const wasInDirectory = key.isLocal === false;
  return now ? now.uid !== key.uid : !wasInDirectory;
}

/** The key as it should now be stored, or why it has ended. */
function reviewedKey(
  key: Key,
  { now, local, adminGroups }: {
    now?: Identity;
    local: LocalAccounts;
    adminGroups: readonly string[];
  },
): Key | Cause {
  if (ownerIsGone(key, now)) return OWNER_GONE;
  if (now?.barred) {
    return { reason: "its account is locked, expired or without a shell" };
  }
  const isLocalAdministrator = local.isRootOrIn(key.user, adminGroups);
  const isDemoted = key.isAdministrator && !isLocalAdministrator &&
    !now?.isAdministrator;
  if (isDemoted) {
    const wasThroughDirectory = key.isLocalAdministrator === false;
    return wasThroughDirectory
      ? key
      : { reason: "its account is no longer an administrator" };
  }
  const isLocal = key.isLocal ?? local.has("user", key.user);
  return { ...key, isLocal, isLocalAdministrator };
}

/**
 * Gives a function to call when the account files change. It takes sessions and keys from accounts
 * that are barred, demoted or gone, and grants from those that are gone, so that neither an unlock
 * nor a namesake gets them back.
 */
export function accountReview(dependencies: Dependencies): () => void {
  const { sessions, identities, grants, keys } = dependencies;
  let state: "idle" | "running" | "again" = "idle";

  async function reviewKey(key: Key): Promise<void> {
    const local = new LocalAccounts();
    const now = await identities.get(key.user);
    const stored = JSON.stringify(keys.get(key.fingerprint));
    // It may have been revoked or registered again meanwhile.
    if (stored !== JSON.stringify(key)) return;
    if (!local.isWhole || !new LocalAccounts().isWhole) return;
    const reviewed = reviewedKey(key, {
      now,
      local,
      adminGroups: identities.adminGroups.candidates,
    });
    if ("reason" in reviewed) endKey(key, { ...dependencies, ...reviewed });
    else if (JSON.stringify(reviewed) !== stored) keys.put(reviewed);
  }

  async function reviewGrants(all: readonly Grant[]): Promise<void> {
    const local = new LocalAccounts();
    const ids = new Map<string, Promise<number | undefined>>();
    for (const grant of local.isWhole ? all : []) {
      for (const account of accountsIn(grant)) {
        const { kind, name, id, isLocal } = account;
        const now = await ids.getOrInsertComputed(
          `${kind} ${name}`,
          () => idOf(kind, name),
        );
        const mayBeOutOfReach = now === undefined && isLocal === false;
        if (now !== id && !mayBeOutOfReach) {
          if (!new LocalAccounts().isWhole) continue;
          endGrant(grant, { ...dependencies, ...departureOf(account, grant) });
        } else if (now === id && isLocal === undefined) {
          grants.noteOrigin({ ...account, isLocal: local.has(kind, name) });
        }
      }
    }
  }

  async function review(): Promise<void> {
    await sessions.review();
    for (const key of keys.all()) await reviewKey(key);
    const all = grants.all();
    if (all.length > 0) await reviewGrants(all);
  }

  return function request(): void {
    if (state !== "idle") return void (state = "again");
    state = "running";
    void review().catch((error) => log(Problem.from(error).message)).then(
      () => {
        const again = state === "again";
        state = "idle";
        if (again) request();
      },
    );
  };
}
