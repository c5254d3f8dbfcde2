// Ends grants, keys and tokens without a Task, and says so in the log.
import type { Audit } from "../database/audit.ts";
import { noteEvent } from "../database/events.ts";
import { log } from "../os/log.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Grant, Grants } from "../rights/grants.ts";
import type { Key, Keys } from "./keys.ts";

/** A timer follows neither a clock that is set nor a machine that sleeps, so it is kept short. */
const LONGEST_WAIT_MS = 60_000;

export interface Holdings {
  readonly grants: Grants;
  readonly keys: Keys;
  readonly audit: Audit;
}

export interface Cause {
  readonly reason: string;
  /** Whether the holder's name now means nobody, or someone else, who must not own the entry. */
  readonly userIsGone?: boolean;
}

export function endKey(
  key: Key,
  { reason, userIsGone, keys, audit }: Cause & Holdings,
): void {
  if (!keys.remove(key.fingerprint)) return;
  const name = key.nickname || key.fingerprint.slice(0, 12);
  noteEvent(audit, {
    ...{ kind: "keyEnded", user: key.user, userIsGone, address: "" },
    detail: `the ${key.isToken ? "token" : "key"} “${name}”, because ${reason}`,
  });
}

export function endGrant(
  grant: Grant,
  { reason, userIsGone, grants, audit }: Cause & Holdings,
): void {
  if (!grants.remove(grant)) return;
  const { kind, grantee, privilege, item } = grant;
  const limit = item && ` for ${item}`;
  noteEvent(audit, {
    ...{ kind: "grantEnded", userIsGone, address: "" },
    user: kind === "user" ? grantee : "",
    detail:
      `${privilege}${limit}, of the ${kind} ${grantee}, because ${reason}`,
  });
}

/**
 * Removes what has expired, which tells open pages and the log. Nothing rests on its being punctual,
 * since an expired grant or key is never honoured. Call `review` when either of them changes.
 */
export function expiryWatch(
  holdings: Holdings,
): Disposable & { review(): void } {
  const { grants, keys } = holdings;
  const cause = { ...holdings, reason: "its time ran out" };
  let timer: ReturnType<typeof setTimeout> | undefined;

  /** Gives the time until the next one is due. */
  function endExpired(): number {
    const now = Date.now();
    const waitFor = ({ expires }: Grant | Key): number =>
      expires ? Date.parse(expires) - now : Infinity;
    let wait = Infinity;
    for (const one of [...grants.stored(), ...keys.stored()]) {
      if (waitFor(one) > 0) wait = Math.min(wait, waitFor(one));
      else if ("fingerprint" in one) endKey(one, cause);
      else endGrant(one, cause);
    }
    return wait;
  }

  function sweepIn(wait: number): void {
    clearTimeout(timer);
    if (wait === Infinity) return;
    timer = setTimeout(() => {
      try {
        sweepIn(endExpired());
      } catch (error) {
        log(`cannot remove what has expired: ${Problem.from(error).message}`);
        sweepIn(LONGEST_WAIT_MS);
      }
    }, Math.min(wait, LONGEST_WAIT_MS));
  }

  sweepIn(0);
  return {
    review: () => sweepIn(0),
    [Symbol.dispose]: () => clearTimeout(timer),
  };
}
