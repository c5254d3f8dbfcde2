// Ends grants and keys for good, but only on evidence: a directory that does not know an account
// may just be out of reach. What is kept meanwhile is of no use, since each use looks it up again.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { accountsIn, type Grant, type Grants } from "../rights/grants.ts";
import type { Identities, Identity } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { idOf } from "../identities/name_service.ts";
import type { Key, Keys } from "./keys.ts";
import { log } from "../os/log.ts";
import type { Sessions } from "./sessions.ts";

interface Dependencies {
  readonly sessions: Sessions;
  readonly identities: Identities;
  readonly grants: Grants;
  readonly keys: Keys;
}

/**
 * Gives a function to call when the account files, the grants or the keys change. It ends those of
 * accounts that have left the files, or that a new entry there now hides. It waits for nothing,
 * since a namesake may get the same id moments later.
 */
export function departureWatch(grants: Grants, keys: Keys): () => void {
  let isRunning = false;

  function endDeparted(): void {
    const [allGrants, allKeys] = [grants.all(), keys.all()];
    if (allGrants.length + allKeys.length === 0) return;
    const local = new LocalAccounts();
    if (!local.isWhole) return;
    for (const grant of allGrants) {
      const hasMoved = accountsIn(grant).some(({ kind, name, isLocal }) =>
        isLocal === !local.has(kind, name)
      );
      if (hasMoved) grants.remove(grant);
    }
    for (const { isLocal, user, fingerprint } of allKeys) {
      if (isLocal === !local.has("user", user)) keys.remove(fingerprint);
    }
  }

  return () => {
    // Each removal is itself a change.
    if (isRunning) return;
    isRunning = true;
    try {
      endDeparted();
    } finally {
      isRunning = false;
    }
  };
}

/** The key as it should now be stored, or undefined if it has ended. */
function reviewedKey(
  key: Key,
  { now, local }: { now?: Identity; local: LocalAccounts },
): Key | undefined {
  if (now ? now.barred || now.uid !== key.uid : key.isLocal !== false) {
    return undefined;
  }
  const isLocalAdministrator = local.isAdministrator(key.user);
  if (key.isAdministrator && !isLocalAdministrator && !now?.isAdministrator) {
    return key.isLocalAdministrator === false ? key : undefined;
  }
  const isLocal = key.isLocal ?? local.has("user", key.user);
  return { ...key, isLocal, isLocalAdministrator };
}

/**
 * Gives a function to call when the account files change. It takes sessions and keys from accounts
 * that are barred, demoted or gone, and grants from those that are gone, so that neither an unlock
 * nor a namesake gets them back.
 */
export function accountReview(
  { sessions, identities, grants, keys }: Dependencies,
): () => void {
  let state: "idle" | "running" | "again" = "idle";

  async function reviewKey(key: Key): Promise<void> {
    const local = new LocalAccounts();
    const now = await identities.get(key.user);
    const stored = JSON.stringify(keys.get(key.fingerprint));
    // It may have been revoked or registered again meanwhile.
    if (stored !== JSON.stringify(key)) return;
    if (!local.isWhole || !new LocalAccounts().isWhole) return;
    const reviewed = reviewedKey(key, { now, local });
    if (!reviewed) keys.remove(key.fingerprint);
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
        if (now === id) {
          if (isLocal === undefined) {
            grants.noteOrigin({ ...account, isLocal: local.has(kind, name) });
          }
        } else if (now !== undefined || isLocal !== false) {
          if (new LocalAccounts().isWhole) grants.remove(grant);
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
