// The verifiers that several Tasks share. Each gives the reason why a value is wrong, if it is.
import { type Item, Problem, type UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { inspectPath, lookUpGroup, lookUpUser } from "../system/look_up.ts";
import { loginShells, NO_LOGIN } from "../system/shells.ts";
import { byteLength } from "./fields.ts";

type Reason = Promise<string | undefined>;

/** These methods ignore whatever follows so many bytes. */
const HASHED_BYTES: Readonly<Record<string, number>> = { DES: 8, BCRYPT: 72 };

/** A refusal by rule. Unlike a slip of the keyboard, it is logged. */
export function refusal(
  { resources }: UserContext,
  key: string,
  ...args: string[]
): Problem {
  return new Problem("forbidden", resources.format(`Refusal.${key}`, ...args));
}

function taken(
  { resources }: UserContext,
  key: string,
  ...args: string[]
): Problem {
  return new Problem("conflict", resources.format(`Error.${key}`, ...args));
}

export async function requireFreeUserName(
  context: UserContext,
  name: string | undefined,
): Promise<void> {
  if (name === undefined) return;
  if ((await accountsFor(context)).users.has(name)) {
    throw taken(context, "userExists", name);
  }
  if (await lookUpUser(context, name)) {
    throw taken(context, "userInDirectory", name);
  }
}

export async function groupExists(
  context: UserContext,
  name: string,
): Promise<boolean> {
  return !!((await accountsFor(context)).findGroup(name) ??
    await lookUpGroup(context, name));
}

export async function requireFreeGroupName(
  context: UserContext,
  name: string | undefined,
): Promise<void> {
  if (name !== undefined && await groupExists(context, name)) {
    throw taken(context, "groupExists", name);
  }
}

export async function requireFreeUid(
  context: UserContext,
  uid: number | undefined,
): Promise<void> {
  if (uid === undefined) return;
  const { users } = await accountsFor(context);
  const holder = users.values().find((user) => user.uid === uid) ??
    await lookUpUser(context, `${uid}`);
  if (holder) throw taken(context, "uidTaken", `${uid}`, holder.name);
}

export async function requireFreeGid(
  context: UserContext,
  gid: number | undefined,
): Promise<void> {
  if (gid !== undefined && await groupExists(context, `${gid}`)) {
    throw taken(context, "gidTaken", `${gid}`);
  }
}

export async function checkPrimaryGroup(
  context: UserContext,
  name: string | undefined,
): Reason {
  if (name === undefined || await groupExists(context, name)) return undefined;
  return context.resources.format("Error.noGroup", name);
}

/** Membership is written into /etc/group, so the groups must be there. */
export async function checkGroups(
  context: UserContext,
  names: readonly string[] = [],
): Reason {
  const accounts = await accountsFor(context);
  const unknown = names.find((name) => !accounts.findGroup(name));
  return unknown && context.resources.format("Error.noGroup", unknown);
}

export async function checkUsers(
  context: UserContext,
  names: readonly string[] = [],
): Reason {
  const { users } = await accountsFor(context);
  for (const name of names) {
    if (users.has(name) || (await lookUpUser(context, name))?.name === name) {
      continue;
    }
    return context.resources.format("Error.noUser", name);
  }
  return undefined;
}

/** An administrator may also give a program that /etc/shells does not list. */
export async function checkShell(
  context: UserContext,
  shell: string | undefined,
): Reason {
  if (
    shell === undefined || shell === NO_LOGIN ||
    (await loginShells(context)).includes(shell)
  ) return undefined;
  const info = context.user.isAdministrator
    ? await inspectPath(context, shell)
    : undefined;
  return info && info.type !== "directory"
    ? undefined
    : context.resources.format("Error.noShell", shell);
}

export async function checkPassword(
  context: UserContext,
  password = "",
): Reason {
  const method = (await accountsFor(context)).settings.get("ENCRYPT_METHOD") ??
    "";
  const limit = HASHED_BYTES[method] ?? Infinity;
  return byteLength(password) > limit
    ? context.resources.format("Error.passwordCut", method, limit)
    : undefined;
}

/** Keeps a Task that `requireOthers` would refuse off the shelf. */
export const isOther = (
  { selector }: Item,
  viewer: { name: string },
): boolean => selector !== viewer.name && selector !== "root";

/** Nobody may shut out themselves, or root. `act` names the refusal's resource. */
export async function requireOthers(
  context: UserContext,
  { names, act }: {
    names: readonly string[];
    act: "lock" | "expire" | "delete" | "rename";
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
