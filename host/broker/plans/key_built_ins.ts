// The built-ins that list, register and revoke API keys.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Identities } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { describeKey, type Keys } from "../sessions/keys.ts";
import {
  type BuiltInCommand,
  type BuiltInGroup,
  requireAdministrator,
} from "./built_in.ts";

/** How many API keys someone who is no administrator may have. */
const MAX_KEYS = 20;

export function keyBuiltIns(
  { keys, identities }: { keys: Keys; identities: Identities },
): BuiltInGroup {
  const registerKey: BuiltInCommand = {
    permit({ rights, showedPassword }, [user, publicKey = ""]) {
      if (!showedPassword || user !== rights.name) {
        throw new Problem(
          "forbidden",
          "A key can be registered only by its user, after signing in with a password",
        );
      }
      const { fingerprint } = describeKey(publicKey);
      const holder = keys.get(fingerprint)?.user ?? user;
      if (holder !== user) {
        throw new Problem("conflict", "Another user has registered this key");
      }
      const others = keys.all().filter((key) =>
        key.user === user && key.fingerprint !== fingerprint
      );
      if (!rights.isAdministrator && others.length >= MAX_KEYS) {
        throw new Problem(
          "tooLarge",
          `You may have at most ${MAX_KEYS} API keys; revoke one first`,
        );
      }
    },
    async run([user = "", publicKey = "", nickname = "", email = ""]) {
      const local = new LocalAccounts();
      const identity = await identities.get(user);
      if (!identity) throw new Problem("notFound", `There is no user ${user}`);
      const { uid, isAdministrator } = identity;
      const registered = new Date().toISOString();
      keys.put({
        ...describeKey(publicKey),
        user,
        uid,
        isAdministrator,
        isLocal: local.has("user", user),
        isLocalAdministrator: local.isRootOrIn(
          user,
          identities.adminGroups.candidates,
        ),
        nickname,
        email,
        registered,
      });
    },
  };
  const revokeKey: BuiltInCommand = {
    permit(actor, [fingerprint = ""]) {
      if (keys.get(fingerprint)?.user !== actor.rights.name) {
        requireAdministrator(actor);
      }
    },
    run: ([fingerprint = ""]) => keys.remove(fingerprint),
  };
  return {
    queries: {
      "tickbird:keys": { run: () => keys.all() },
      "tickbird:describeKey": {
        run: ([publicKey = ""]) => describeKey(publicKey),
      },
    },
    commands: {
      "tickbird:registerKey": registerKey,
      "tickbird:revokeKey": revokeKey,
    },
  };
}
