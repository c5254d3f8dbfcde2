import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../wire/built_in.ts";
import { lacksPrivilege, privilegeOf, rightToRun } from "../../wire/rights.ts";
import type { CommandCall } from "../../wire/run.ts";
import type { BuiltIns } from "../programs/built_ins.ts";
import type { Grants } from "../rights/grants.ts";
import { type AccountKind, lookUp } from "../rights/name_service.ts";
import { partsOf } from "../programs/param_value.ts";
import {
  type ProtectedAccounts,
  protectedAccounts,
} from "../rights/protected_accounts.ts";
import type { Actor } from "../sessions/sessions.ts";

export interface Authority {
  readonly actor: Actor;
  readonly builtIns: BuiltIns;
  readonly manifest: Manifest;
  readonly grants: Grants;
  readonly root?: string;
  /** An undo may remove what its run made, so `new` no longer holds. */
  readonly undoing?: boolean;
}

type Look = (kind: AccountKind, name: string) => Promise<void>;

/** A plan names the same account many times, and each look costs a process. */
function oncePerAccount(look: Look): Look {
  const looks = new Map<string, Promise<void>>();
  return (kind, name) =>
    looks.getOrInsertComputed(`${kind} ${name}`, () => look(kind, name));
}

/** Decides, for one plan, whether a person may make each call. The values are already checked. */
export function authorizer(
  { actor: { rights, showedPassword }, manifest, grants, root, undoing }:
    Authority,
): (command: Command, call: CommandCall) => Promise<void> {
  let guarded: Promise<ProtectedAccounts> | undefined;

  const guard = oncePerAccount(async (kind, name) => {
    const isProtected = await (guarded ??= protectedAccounts(grants.all()));
    if (!await isProtected[kind](name)) return;
    const sentence = `Only an administrator may act on the ${kind} ${name}`;
    throw new Problem("forbidden", sentence, {
      phrase: [`protected.${kind}`, name],
    });
  });

  const mustBeNew = oncePerAccount(async (kind, name) => {
    // The name service cannot see into another tree; there the tool's own refusal must do.
    if (undoing || root !== undefined) return;
    const found = await lookUp(kind === "user" ? "passwd" : "group", name);
    if (found.length === 0) return;
    throw new Problem("conflict", `The ${kind} ${name} already exists`);
  });

  return async (command, { command: name, params }) => {
    const [item] = partsOf(params[command.item ?? ""]);
    const right = rightToRun(rights, name, { manifest, item });
    if (!right) {
      throw lacksPrivilege(rights, privilegeOf(name, command), {
        manifest,
        item,
      });
    }
    const limited = right !== "administrator";
    if (
      limited && root !== undefined && !isBuiltIn(command.program)
    ) {
      throw new Problem(
        "forbidden",
        `Only an administrator may change ${root}`,
      );
    }
    const { confirmWith } = command;
    if (
      right === "self" && confirmWith && !showedPassword &&
      params[confirmWith] === undefined
    ) {
      const sentence =
        "This session was not opened with a password, so give the present one";
      throw new Problem("forbidden", sentence, { field: confirmWith });
    }
    for (const [key, param] of Object.entries(command.params)) {
      for (const value of partsOf(params[key])) {
        if (limited && param.adminOnly) {
          const sentence = `Only an administrator may set ${key}`;
          throw new Problem("forbidden", sentence, {
            phrase: ["adminOnly", key],
          });
        }
        if (param.type !== "user" && param.type !== "group") continue;
        const own = right === "self" && key === command.item;
        if (limited && !own) await guard(param.type, value);
        if (param.new) await mustBeNew(param.type, value);
      }
    }
  };
}
