import type { Step, UserContext } from "@tickbird/sdk";
import type { PasswdEntry } from "../system/account_files.ts";
import { accountsFor } from "../system/accounts.ts";
import {
  parentOf,
  reasonToKeepFiles,
  reasonToLeaveHome,
} from "../system/home.ts";
import { inspectPath, isWritable } from "../system/look_up.ts";
import { barsLogin } from "../system/shells.ts";
import { checkLeftCrontab, reasonToKeepRecords } from "./belongings.ts";
import {
  isOwnLimited,
  requireOwnComment,
  requireOwnShell,
} from "./own_account.ts";
import { type Act, requireNoDemotion, requireOthers } from "./safeguards.ts";
import { checkKeyUndo } from "./ssh_keys.ts";

function actOf(
  { command, params }: Step,
): Act | undefined {
  if (command === "removeNewUser") return "delete";
  if (["renameUser", "setUid", "setHome", "moveHomeBack"].includes(command)) {
    return "rename";
  }
  if (command === "setExpiry" && params.expires) return "expire";
  if (
    command === "setLock" &&
    (params.passwordOption === "--lock" || params.expires)
  ) return "lock";
  return command === "setShell" && barsLogin(`${params.shell}`)
    ? "lock"
    : undefined;
}

/** The groups that someone is in after a step. The first is the primary one. */
function groupsAfter(
  { command, params }: Step,
  groups: string[],
  self: string,
): string[] {
  const group = `${params.group}`;
  const [primary = "", ...others] = groups;
  const without = others.filter((name) => name !== group);
  if (command === "removeNewGroup" || command === "renameGroup") {
    return [primary === group ? "" : primary, ...without];
  }
  if (params.name !== self) return groups;
  if (command === "leaveGroup" || command === "removeMember") {
    return [primary, ...without];
  }
  if (command === "joinGroup" || command === "addMember") {
    return [...groups, group];
  }
  return command === "setPrimaryGroup" ? [group, ...others] : groups;
}

/** Why the files could not go back to the home that the user had. */
async function checkMoveBack(
  context: UserContext,
  { user, home }: { user: PasswdEntry; home: string },
): Promise<string | undefined> {
  const { resources } = context;
  if (await inspectPath(context, home)) {
    return resources.format("Home.occupied", home);
  }
  return await isWritable(context, parentOf(home))
    ? reasonToLeaveHome(context, user)
    : resources.format("Home.unwritable", parentOf(home));
}

/** Why an inverse may not be run on the account as it now stands. */
async function checkStep(
  context: UserContext,
  { step: { command, params }, user }: { step: Step; user: PasswdEntry },
): Promise<string | undefined> {
  const isOwn = isOwnLimited(context, user.name);
  if (command === "setShell" && isOwn) {
    await requireOwnShell(context, { user, shell: `${params.shell}` });
  } else if (command === "setFullName" && isOwn) {
    await requireOwnComment(context, { user, comment: `${params.fullName}` });
  } else if (command === "renameUser") {
    return checkLeftCrontab(context, `${params.newName}`);
  } else if (command === "removeNewUser") {
    return await reasonToKeepRecords(context, user) ??
      (params.filesOption ? reasonToKeepFiles(context, user) : undefined);
  } else if (command === "moveHomeBack" || params.filesOption) {
    return checkMoveBack(context, { user, home: `${params.home}` });
  }
  return undefined;
}

/** An undo is held to the rules of the Tasks that would make the same change. */
export async function verifyUndo(
  context: UserContext,
  { steps }: { steps: readonly Step[] },
): Promise<string | undefined> {
  const { users } = await accountsFor(context);
  const self = context.user.name;
  await requireNoDemotion(
    context,
    (groups) =>
      steps.reduce((now, step) => groupsAfter(step, now, self), groups),
  );
  // The steps after a rename use a name that the account does not have yet.
  const presentNames = new Map<string, string>();
  for (const step of steps) {
    const named = `${step.params.name}`;
    const name = presentNames.get(named) ?? named;
    if (step.command === "renameUser") {
      presentNames.set(`${step.params.newName}`, name);
    }
    const act = actOf(step);
    if (act) await requireOthers(context, { names: [name], act });
    const user = users.get(name);
    const reason = await checkKeyUndo(context, step) ??
      (user && await checkStep(context, { step, user }));
    if (reason) return reason;
  }
  return undefined;
}
