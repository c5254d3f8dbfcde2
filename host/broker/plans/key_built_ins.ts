// The built-ins that list, make and revoke API keys and tokens.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { API_TOKEN_PREFIX } from "../../shared/basics/api_token.ts";
import type { Identities } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { newSecret } from "../os/secret.ts";
import { expiryOf, requireFuture, splitExpiry } from "../rights/expiry.ts";
import {
  describeKey,
  fingerprintOfToken,
  type Key,
  type Keys,
} from "../sessions/keys.ts";
import type { Actor } from "../sessions/sessions.ts";
import {
  type BuiltInCommand,
  type BuiltInGroup,
  requireAdministrator,
} from "./built_in.ts";

/** How many API keys someone who is no administrator may have, and how many tokens. */
const MAX_KEYS = 20;
const TOKEN_BYTES = 24;

interface Dependencies {
  readonly keys: Keys;
  readonly identities: Identities;
}

/** What is noted of a key's owner, so that the key ends with that account or with its rank. */
async function ownerOf(
  user: string,
  identities: Identities,
): Promise<
  Pick<
    Key,
    "user" | "uid" | "isAdministrator" | "isLocal" | "isLocalAdministrator"
  >
> {
  const local = new LocalAccounts();
  const identity = await identities.get(user);
  if (!identity) throw new Problem("notFound", `There is no user ${user}`);
  return {
    user,
    uid: identity.uid,
    isAdministrator: identity.isAdministrator,
    isLocal: local.has("user", user),
    isLocalAdministrator: local.isRootOrIn(
      user,
      identities.adminGroups.candidates,
    ),
  };
}

function requireRoom(
  { rights }: Actor,
  { others, plural }: { others: readonly Key[]; plural: string },
): void {
  if (rights.isAdministrator || others.length < MAX_KEYS) return;
  throw new Problem(
    "tooLarge",
    `You may have at most ${MAX_KEYS} ${plural}; revoke one first`,
  );
}

/** Takes `[--expires WHEN] USER PUBLIC_KEY NICKNAME EMAIL`. */
function registerKey({ keys, identities }: Dependencies): BuiltInCommand {
  return {
    needsProof: () => true,
    permit(actor, args) {
      const { when, rest: [user, publicKey = ""] } = splitExpiry(args);
      if (!actor.showedPassword || user !== actor.rights.name) {
        throw new Problem(
          "forbidden",
          "A key can be registered only by its user, after signing in with a password",
        );
      }
      requireFuture(when);
      const { fingerprint } = describeKey(publicKey);
      const holder = keys.get(fingerprint)?.user ?? user;
      if (holder !== user) {
        throw new Problem("conflict", "Another user has registered this key");
      }
      const others = keys.all().filter((key) =>
        key.user === user && !key.isToken && key.fingerprint !== fingerprint
      );
      requireRoom(actor, { others, plural: "API keys" });
    },
    async run(args) {
      const { when, rest } = splitExpiry(args);
      const [user = "", publicKey = "", nickname = "", email = ""] = rest;
      const owner = await ownerOf(user, identities);
      const described = describeKey(publicKey);
      const before = keys.get(described.fingerprint);
      keys.put({
        ...{ ...described, ...owner, nickname, email },
        registered: new Date().toISOString(),
        serial: before ? before.serial : newSecret(8),
        // SysAdm's clients register their key at every sign-in, which must not lift its expiry.
        expires: when === undefined ? before?.expires : expiryOf(when),
      });
    },
  };
}

/** Takes `[--expires WHEN] USER NAME ACCESS`, where anything but `full` makes it read-only. */
function makeToken({ keys, identities }: Dependencies): BuiltInCommand {
  const tokensOf = (user: string): Key[] =>
    keys.all().filter((key) => key.isToken && key.user === user);
  function requireFree(user: string, name: string): void {
    if (tokensOf(user).some(({ nickname }) => nickname === name)) {
      throw new Problem("conflict", `${user} already has a token ${name}`);
    }
  }
  return {
    needsProof: () => true,
    permit(actor, args) {
      const { when, rest: [user, name = ""] } = splitExpiry(args);
      if (!actor.showedPassword || user !== actor.rights.name) {
        throw new Problem(
          "forbidden",
          "A token can be made only by its user, after signing in with a password",
        );
      }
      requireFuture(when);
      requireFree(user, name);
      requireRoom(actor, { others: tokensOf(user), plural: "API tokens" });
    },
    async run(args) {
      const { when, rest: [user = "", name = "", access] } = splitExpiry(args);
      const owner = await ownerOf(user, identities);
      requireFree(user, name);
      const secret = API_TOKEN_PREFIX + newSecret(TOKEN_BYTES);
      keys.put({
        ...owner,
        ...{ publicKey: "", md5: "", nickname: name, email: "" },
        fingerprint: fingerprintOfToken(secret),
        registered: new Date().toISOString(),
        isToken: true,
        readOnly: access !== "full",
        expires: expiryOf(when),
      });
      return { secret };
    },
  };
}

function revokeKey({ keys }: Dependencies): BuiltInCommand {
  const isOwn = (
    { rights }: Actor,
    [fingerprint = ""]: readonly string[],
  ): boolean => keys.get(fingerprint)?.user === rights.name;
  return {
    needsProof: isOwn,
    permit(actor, args) {
      if (!isOwn(actor, args)) requireAdministrator(actor);
    },
    run: ([fingerprint = ""]) => void keys.remove(fingerprint),
  };
}

export function keyBuiltIns(dependencies: Dependencies): BuiltInGroup {
  const { keys } = dependencies;
  return {
    queries: {
      "tickbird:keys": {
        run: () =>
          keys.all().map((key) => ({ ...key, ...keys.lastUseOf(key) })),
      },
      "tickbird:describeKey": {
        run: ([publicKey = ""]) => describeKey(publicKey),
      },
    },
    commands: {
      "tickbird:registerKey": registerKey(dependencies),
      "tickbird:makeToken": makeToken(dependencies),
      "tickbird:revokeKey": revokeKey(dependencies),
    },
  };
}
