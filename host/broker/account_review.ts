import { Problem } from "../../plugins/sdk/problem.ts";
import type { Grants } from "./grants.ts";
import { type Identities, isStill } from "./identities.ts";
import type { Keys } from "./keys.ts";
import { log } from "./log.ts";
import { gidsOfGroups } from "./name_service.ts";
import type { Sessions } from "./sessions.ts";

interface Dependencies {
  readonly sessions: Sessions;
  readonly identities: Identities;
  readonly grants: Grants;
  readonly keys: Keys;
  readonly onDone: () => void;
}

/**
 * Gives a function to call when the account files change. It takes sessions and keys from accounts
 * that are barred, demoted or gone, and grants from those that are gone, so that neither an unlock
 * nor a namesake gets them back.
 */
export function accountReview(
  { sessions, identities, grants, keys, onDone }: Dependencies,
): () => void {
  let state: "idle" | "running" | "again" = "idle";
  // An editor that rewrites a file in place leaves it empty for a moment.
  const isWhole = (): boolean =>
    ["/etc/passwd", "/etc/group"].every((path) => Deno.statSync(path).size > 0);

  async function review(): Promise<void> {
    await sessions.review();
    onDone();
    for (const key of keys.all()) {
      if (
        isWhole() && !isStill(key, await identities.get(key.user)) && isWhole()
      ) keys.remove(key.fingerprint);
    }
    for (
      const same of Map.groupBy(
        grants.all(),
        ({ kind, grantee }) => `${kind} ${grantee}`,
      ).values()
    ) {
      const [{ kind, grantee } = { kind: "user", grantee: "" }] = same;
      if (!isWhole()) return;
      const [id] = kind === "group"
        ? await gidsOfGroups([grantee])
        : [(await identities.get(grantee))?.uid];
      for (const grant of same) {
        if (grant.id !== id && isWhole()) grants.remove(grant);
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
