import type { Step, UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { reasonToKeepFiles, reasonToLeaveHome } from "../system/home.ts";
import { inspectPath } from "../system/look_up.ts";
import { barsLogin } from "../system/shells.ts";
import { type Act, requireNoDemotion, requireOthers } from "./safeguards.ts";

function actOf(
  { command, params }: Step,
): Act | undefined {
  if (command === "removeNewUser") return "delete";
  if (["renameUser", "setUid", "setHome"].includes(command)) return "rename";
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
  for (const step of steps) {
    const name = `${step.params.name}`;
    const act = actOf(step);
    if (act) await requireOthers(context, { names: [name], act });
    const user = step.params.filesOption ? users.get(name) : undefined;
    if (!user) continue;
    const reason = step.command === "removeNewUser"
      ? await reasonToKeepFiles(context, user)
      : await inspectPath(context, user.home) &&
        await reasonToLeaveHome(context, user);
    if (reason) return reason;
  }
  return undefined;
}
