import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type { Command, Param } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import {
  lacksPrivilege,
  privilegeOf,
  rightToRun,
} from "../../shared/messages/rights.ts";
import type { CommandCall } from "../../shared/messages/run.ts";
import type { BuiltIns } from "./built_ins.ts";
import type { Grants } from "../rights/grants.ts";
import { partsOf } from "../invocations/param_value.ts";
import {
  type ProtectedAccounts,
  protectedAccounts,
} from "../identities/protected_accounts.ts";
import type { Actor } from "../sessions/sessions.ts";
import type { Target } from "../target/target.ts";
import { typeOf } from "../invocations/param_types.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import type { AdminGroups } from "../identities/admin_groups.ts";
import type { Helper } from "../helpers/jobs.ts";

export interface Authority {
  readonly actor: Actor;
  readonly builtIns: BuiltIns;
  readonly manifest: Manifest;
  readonly grants: Grants;
  readonly target: Target;
  readonly lifetimes: Lifetimes;
  readonly helper: Helper;
  readonly closed: readonly string[];
  readonly adminGroups: AdminGroups;
  /** An undo may remove what its run made, so it may name an account that had to be new. */
  readonly undoing?: boolean;
}

/**
 * Gives a function that throws unless the person may make a call. It serves one plan, whose values
 * have already been validated.
 */
export function authorizer(
  { actor: { rights, showedPassword }, manifest, grants, target, adminGroups }:
    Authority,
): (command: Command, call: CommandCall) => Promise<void> {
  let accounts: Promise<ProtectedAccounts> | undefined;
  // A plan may name one account many times, and each look-up starts a process.
  const checks = new Map<string, Promise<void>>();
  const once = (key: string, check: () => Promise<void>): Promise<void> =>
    checks.getOrInsertComputed(key, check);

  async function refuseIfProtected(param: Param, value: string): Promise<void> {
    const { isProtected } = typeOf(param);
    if (!isProtected) return;
    accounts ??= protectedAccounts(grants.all(), adminGroups);
    if (!await isProtected(value, await accounts)) return;
    throw new Problem(
      "forbidden",
      `Only an administrator may act on the ${param.type} ${value}`,
      { phrase: [`protected.${param.type}`, value] },
    );
  }

  return async (command, { command: name, params }) => {
    const [item] = partsOf(params[command.item ?? ""]);
    const right = rightToRun(rights, name, { manifest, item });
    if (!right) {
      throw lacksPrivilege(rights, privilegeOf(name, command), {
        manifest,
        item,
      });
    }
    const isLimited = right !== "administrator";
    if (isLimited && !isBuiltIn(command.program)) target.requireDelegable();

    const { confirmWith } = command;
    const lacksProof = right === "self" && !showedPassword && !!confirmWith &&
      params[confirmWith] === undefined;
    if (lacksProof) {
      const sentence =
        "This session was not opened with a password, so give the present one";
      throw new Problem("forbidden", sentence, { field: confirmWith });
    }
    for (const [key, param] of Object.entries(command.params)) {
      const isOwnAccount = right === "self" && key === command.item;
      for (const value of partsOf(params[key])) {
        if (isLimited && param.adminOnly) {
          const sentence = `Only an administrator may set ${key}`;
          throw new Problem("forbidden", sentence, {
            phrase: ["adminOnly", key],
          });
        }
        const thing = `${param.type} ${value}`;
        if (isLimited && !isOwnAccount) {
          await once(
            `protected ${thing}`,
            () => refuseIfProtected(param, value),
          );
        }
      }
    }
  };
}
