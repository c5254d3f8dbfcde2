import { Problem } from "../../../plugins/sdk/problem.ts";
import { idOf } from "./delegation.ts";
import type { AccountKind, Grant, Grants } from "./grants.ts";
import { type Identities, isStill } from "./identities.ts";
import type { Keys } from "../sessions/keys.ts";
import { log } from "../log.ts";
import type { Sessions } from "../sessions/sessions.ts";

interface Dependencies {
  readonly sessions: Sessions;
  readonly identities: Identities;
  readonly grants: Grants;
  readonly keys: Keys;
}

const FILES = { user: "/etc/passwd", group: "/etc/group" } as const;

/** An editor that rewrites a file in place leaves it empty for a moment. */
const isWhole = (): boolean =>
  Object.values(FILES).every((path) => Deno.statSync(path).size > 0);

/** The grantee and, if that is an account too, the Item. */
function accountsIn(
  { kind, grantee, id, item, itemKind, itemId }: Grant,
): { kind: AccountKind; name: string; id?: number | null }[] {
  return [
    { kind, name: grantee, id },
    ...itemKind ? [{ kind: itemKind, name: item, id: itemId }] : [],
  ];
}

/**
 * Gives a function to call when the account files or the grants change. It ends the grants of local
 * accounts that have gone. It waits for nothing, since a namesake may get the same id moments later.
 */
export function departureWatch(grants: Grants): () => void {
  let local = new Set<string>();
  return () => {
    const all = grants.all();
    if (all.length === 0) return local.clear();
    const texts = {
      user: Deno.readTextFileSync(FILES.user),
      group: Deno.readTextFileSync(FILES.group),
    };
    if (!texts.user || !texts.group) return;
    const named = all.flatMap((grant) =>
      accountsIn(grant).map(({ kind, name }) => ({
        grant,
        kind,
        name,
        key: `${kind} ${name}`,
      }))
    );
    const before = local;
    const now = local = new Set(
      new Map(named.map((entry) => [entry.key, entry])).values()
        .filter(({ kind, name }) =>
          texts[kind].startsWith(`${name}:`) ||
          texts[kind].includes(`\n${name}:`)
        )
        .map(({ key }) => key),
    );
    for (const { grant, key } of named) {
      if (before.has(key) && !now.has(key)) grants.remove(grant);
    }
  };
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

  async function review(): Promise<void> {
    await sessions.review();
    for (const key of keys.all()) {
      if (
        isWhole() && !isStill(key, await identities.get(key.user)) && isWhole()
      ) keys.remove(key.fingerprint);
    }
    const ids = new Map<string, Promise<number | undefined>>();
    for (const grant of grants.all()) {
      for (const { kind, name, id } of accountsIn(grant)) {
        if (!isWhole()) return;
        const now = await ids.getOrInsertComputed(
          `${kind} ${name}`,
          () => idOf(kind, name),
        );
        if (now !== id && isWhole()) grants.remove(grant);
      }
    }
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
