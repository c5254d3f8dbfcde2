// Tickbird's own state and the kernel's, which a manifest reaches as programs named `tickbird:...`.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Audit } from "../database/audit.ts";
import type { Captured } from "../programs/execute.ts";
import { delegablePrivileges } from "../rights/delegation.ts";
import type { Grants } from "../rights/grants.ts";
import type { Identities } from "../identities/identities.ts";
import type { Plugins } from "../plugin_store/plugins.ts";
import type { Target } from "../target/target.ts";
import type { StatementsFor } from "../plugin_store/listing.ts";
import { protectedAccounts } from "../identities/protected_accounts.ts";
import { AdminGroups } from "../identities/admin_groups.ts";
import {
  type BuiltIn,
  type BuiltInCommand,
  type BuiltInGroup,
  requireAdministrator,
} from "./built_in.ts";
import { grantBuiltIns } from "./grant_built_ins.ts";
import { kernelBuiltIns } from "./kernel_built_ins.ts";
import { keyBuiltIns } from "./key_built_ins.ts";

const ACTIVITY_PAGE = 1000;

export interface BuiltIns {
  readonly queries: ReadonlyMap<string, BuiltIn>;
  readonly commands: ReadonlyMap<string, BuiltInCommand>;
}

type KeyDependencies = Parameters<typeof keyBuiltIns>[0];

interface Dependencies extends KeyDependencies {
  readonly audit: Audit;
  readonly grants: Grants;
  readonly identities: Identities;
  readonly plugins: Plugins;
  readonly target: Target;
  readonly statementsFor: StatementsFor;
  /** More built-ins, whose parts this file need not know. */
  readonly groups?: readonly BuiltInGroup[];
}

export function builtIns(dependencies: Dependencies): BuiltIns {
  const { audit, grants, plugins } = dependencies;
  const { identities, target } = dependencies;
  const groups = [
    grantBuiltIns(dependencies),
    keyBuiltIns(dependencies),
    kernelBuiltIns(dependencies),
    ...dependencies.groups ?? [],
  ];
  const targetsAdmins = target.sharesAccounts
    ? identities.adminGroups
    : new AdminGroups([], target.prefix);
  const activity = ([revision, part]: readonly string[]): unknown =>
    part === "events"
      ? audit.events.changedSince(Number(revision), ACTIVITY_PAGE)
      : audit.changedSince(Number(revision), ACTIVITY_PAGE).map((run) => (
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
      ...groups.flatMap(({ queries }) => Object.entries(queries)),
    ]),
    commands: new Map<string, BuiltInCommand>([
      ...groups.flatMap(({ commands }) => Object.entries(commands)),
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
