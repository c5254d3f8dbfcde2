// Tickbird's own state, which a manifest reaches as programs named `tickbird:...`.
import type { Manifest } from "../../plugins/sdk/manifest.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { privilegeOf } from "../wire/rights.ts";
import type { Audit } from "./audit.ts";
import type { Captured } from "./execute.ts";
import type { Grant, Grants } from "./grants.ts";
import type { Identities } from "./identities.ts";
import { describeKey, type Keys } from "./keys.ts";
import { accountByName, gidsOfGroups } from "./name_service.ts";
import type { Plugins } from "./plugins.ts";
import type { Actor } from "./sessions.ts";

const ACTIVITY_PAGE = 1000;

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
}

function requireAdministrator({ rights }: Actor): void {
  if (!rights.isAdministrator) {
    throw new Problem("forbidden", "Only an administrator may do this");
  }
}

function delegablePrivileges(
  { manifest: { name: plugin, permissions } }: { manifest: Manifest },
): { name: string; description: string }[] {
  const delegable = Object.entries(permissions.commands).filter(([, c]) =>
    c.allow === "delegates"
  );
  return [
    ...Map.groupBy(delegable, ([name, command]) => privilegeOf(name, command)),
  ]
    .map(([privilege, commands]) => ({
      name: `${plugin}.${privilege}`,
      description: commands.map(([, { description }]) => description).filter(
        Boolean,
      ).join("; "),
    }));
}

function toGrant(
  [kind, grantee = "", privilege = "", item = ""]: readonly string[],
): Omit<Grant, "id"> {
  return {
    kind: kind === "group" ? "group" : "user",
    grantee,
    privilege,
    item,
  };
}

function grantCommands(
  { grants, plugins }: Dependencies,
): [string, BuiltInCommand][] {
  async function grant(args: readonly string[]): Promise<void> {
    const wanted = toGrant(args);
    const { kind, grantee, privilege } = wanted;
    if (
      !plugins.all.flatMap(delegablePrivileges).some(({ name }) =>
        name === privilege
      )
    ) {
      throw new Problem("invalid", `${privilege} cannot be delegated`);
    }
    const [id] = kind === "group"
      ? await gidsOfGroups([grantee])
      : [(await accountByName(grantee))?.uid];
    if (id === undefined) {
      throw new Problem("notFound", `There is no ${kind} ${grantee}`);
    }
    grants.add({ ...wanted, id });
  }

  function revoke(args: readonly string[]): void {
    if (!grants.remove(toGrant(args))) {
      throw new Problem("notFound", "There is no such grant");
    }
  }

  return [
    ["tickbird:grant", { permit: requireAdministrator, run: grant }],
    ["tickbird:revoke", { permit: requireAdministrator, run: revoke }],
  ];
}

function keyCommands(
  { keys, identities }: Dependencies,
): [string, BuiltInCommand][] {
  const register: BuiltInCommand = {
    permit({ rights, showedPassword }, [user, publicKey = ""]) {
      if (!showedPassword || user !== rights.name) {
        throw new Problem(
          "forbidden",
          "A key can be registered only by its user, after signing in with a password",
        );
      }
      const holder = keys.get(describeKey(publicKey).fingerprint)?.user ?? user;
      if (holder !== user) {
        throw new Problem("conflict", "Another user has registered this key");
      }
    },
    async run([user = "", publicKey = "", nickname = "", email = ""]) {
      const identity = await identities.get(user);
      if (!identity) throw new Problem("notFound", `There is no user ${user}`);
      const { uid, isAdministrator } = identity;
      const registered = new Date().toISOString();
      keys.put({
        ...describeKey(publicKey),
        user,
        uid,
        isAdministrator,
        nickname,
        email,
        registered,
      });
    },
  };
  const unregister: BuiltInCommand = {
    permit(actor, [fingerprint = ""]) {
      if (keys.get(fingerprint)?.user !== actor.rights.name) {
        requireAdministrator(actor);
      }
    },
    run: ([fingerprint = ""]) => keys.remove(fingerprint),
  };
  return [["tickbird:register", register], ["tickbird:unregister", unregister]];
}

export function builtIns(dependencies: Dependencies): BuiltIns {
  const { audit, grants, keys, plugins } = dependencies;
  const activity = ([revision]: readonly string[]): unknown =>
    audit.changedSince(Number(revision), ACTIVITY_PAGE).map((run) => (
      { ...run, steps: run.steps.map(({ argv, state }) => ({ argv, state })) }
    ));
  return {
    queries: new Map<string, BuiltIn>([
      ["tickbird:activity", { run: activity }],
      ["tickbird:grants", { run: () => grants.all() }],
      ["tickbird:privileges", {
        run: () => plugins.all.flatMap(delegablePrivileges),
      }],
      ["tickbird:plugins", { run: () => plugins.list() }],
      ["tickbird:keys", { run: () => keys.all() }],
      ["tickbird:inspect", {
        run: ([publicKey = ""]) => describeKey(publicKey),
      }],
    ]),
    commands: new Map<string, BuiltInCommand>([
      ...grantCommands(dependencies),
      ...keyCommands(dependencies),
      ["tickbird:approve", {
        permit: requireAdministrator,
        run: ([name = "", hash = ""]) => plugins.approve(name, hash),
      }],
      ["tickbird:withdraw", {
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
