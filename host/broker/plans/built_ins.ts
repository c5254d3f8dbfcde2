// Tickbird's own state, which a manifest reaches as programs named `tickbird:...`.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Audit } from "../database/audit.ts";
import type { Captured } from "../programs/execute.ts";
import { delegablePrivileges, grant, revoke } from "../rights/delegation.ts";
import type { Grants } from "../rights/grants.ts";
import type { Identities } from "../identities/identities.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { describeKey, type Keys } from "../sessions/keys.ts";
import type { Plugins } from "../plugin_store/plugins.ts";
import type { Actor } from "../sessions/sessions.ts";
import type { Target } from "../target/target.ts";
import type { StatementsFor } from "../plugin_store/listing.ts";
import { protectedAccounts } from "../identities/protected_accounts.ts";
import { AdminGroups } from "../identities/admin_groups.ts";

const ACTIVITY_PAGE = 1000;
/** How many API keys someone who is no administrator may have. */
const MAX_KEYS = 20;

interface BuiltIn {
  run(args: readonly string[]): unknown;
}

interface BuiltInCommand extends BuiltIn {
  /** Throws unless this person may run it, whatever a manifest allows. */
  permit(actor: Actor, args: readonly string[]): void;
}

export interface BuiltIns {
  readonly queries: ReadonlyMap<string, BuiltIn>;
  readonly commands: ReadonlyMap<string, BuiltInCommand>;
}

interface Dependencies {
  readonly audit: Audit;
  readonly grants: Grants;
  readonly keys: Keys;
  readonly identities: Identities;
  readonly plugins: Plugins;
  readonly target: Target;
  readonly statementsFor: StatementsFor;
}

function requireAdministrator({ rights }: Actor): void {
  if (!rights.isAdministrator) {
    throw new Problem("forbidden", "Only an administrator may do this");
  }
}

function keyCommands(
  { keys, identities }: Dependencies,
): [string, BuiltInCommand][] {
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
  return [["tickbird:registerKey", registerKey], [
    "tickbird:revokeKey",
    revokeKey,
  ]];
}

export function builtIns(dependencies: Dependencies): BuiltIns {
  const { audit, grants, keys, plugins } = dependencies;
  const { identities, target } = dependencies;
  const targetsAdmins = target.sharesAccounts
    ? identities.adminGroups
    : new AdminGroups([], target.prefix);
  const activity = ([revision]: readonly string[]): unknown =>
    audit.changedSince(Number(revision), ACTIVITY_PAGE).map((run) => (
      { ...run, steps: run.steps.map(({ argv, state }) => ({ argv, state })) }
    ));
  return {
    queries: new Map<string, BuiltIn>([
      ["tickbird:activity", { run: activity }],
      ["tickbird:adminGroups", { run: () => targetsAdmins.current() }],
      ["tickbird:grants", { run: () => grants.all() }],
      ["tickbird:isProtected", {
        run: async ([user = ""]) =>
          (await protectedAccounts(grants.all(), identities.adminGroups))
            .user(user),
      }],
      ["tickbird:privileges", {
        run: () => delegablePrivileges(dependencies),
      }],
      ["tickbird:plugins", {
        run: () => plugins.list(dependencies.statementsFor),
      }],
      ["tickbird:keys", { run: () => keys.all() }],
      ["tickbird:describeKey", {
        run: ([publicKey = ""]) => describeKey(publicKey),
      }],
    ]),
    commands: new Map<string, BuiltInCommand>([
      ["tickbird:grantPrivilege", {
        permit: requireAdministrator,
        run: (args) => grant(args, dependencies),
      }],
      ["tickbird:revokePrivilege", {
        permit: requireAdministrator,
        run: (args) => revoke(args, dependencies),
      }],
      ...keyCommands(dependencies),
      ["tickbird:approvePlugin", {
        permit: requireAdministrator,
        run: ([name = "", hash = ""]) => plugins.approve(name, hash),
      }],
      ["tickbird:revokePlugin", {
        permit: requireAdministrator,
        run: ([name = ""]) => plugins.revoke(name),
      }],
    ]),
  };
}

/** Runs a built-in as if it were a program that prints JSON. */
export async function runBuiltIn(
  table: ReadonlyMap<string, BuiltIn>,
  [program = "", ...args]: readonly string[],
): Promise<Captured> {
  const builtIn = table.get(program);
  if (!builtIn) {
    throw new Problem("notFound", `${program} cannot be used in this way`);
  }
  try {
    return {
      exitCode: 0,
      stdout: JSON.stringify(await builtIn.run(args)) ?? "",
      stderr: "",
    };
  } catch (error) {
    return { exitCode: 1, stdout: "", stderr: Problem.from(error).message };
  }
}
