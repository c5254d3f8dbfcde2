// The rules that keep people from shutting out themselves, or root.
import { type Item, Problem, type UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";

/** A refusal by rule. Unlike a slip of the keyboard, it is logged. */
export function refusal(
  { resources }: UserContext,
  key: string,
  ...args: string[]
): Problem {
  return new Problem("forbidden", resources.format(`Refusal.${key}`, ...args));
}

/** Keeps a Task that `requireOthers` would refuse off the shelf. */
export const isOther = (
  { selector }: Item,
  viewer: { name: string },
): boolean => selector !== viewer.name && selector !== "root";

/** It names the refusal's resource. */
export type Act = "lock" | "expire" | "delete" | "rename";

/** Nobody may shut out themselves, or root. */
export async function requireOthers(
  context: UserContext,
  { names, act }: {
    names: readonly string[];
    act: Act;
  },
): Promise<void> {
  const { users } = await accountsFor(context);
  if (names.includes("root")) throw refusal(context, `${act}.root`);
  const ownUid = users.get(context.user.name)?.uid;
  const isOwn = (name: string): boolean =>
    name === context.user.name || (!!ownUid && users.get(name)?.uid === ownUid);
  if (names.some(isOwn)) throw refusal(context, `${act}.self`);
}

/** Refuses a change after which the person would be in only these groups, and no administrator. */
export async function requireNoDemotion(
  context: UserContext,
  remaining: (groups: string[]) => readonly string[],
): Promise<void> {
  const accounts = await accountsFor(context);
  const self = accounts.users.get(context.user.name);
  if (!self || !accounts.isAdministrator(self)) return;
  const groups = remaining([
    accounts.primaryGroupOf(self),
    ...accounts.groupsOf(self),
  ]);
  if (!accounts.isAdministrator(self, [...groups])) {
    throw refusal(context, "demote");
  }
}
