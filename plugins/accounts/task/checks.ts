// The verifiers that several Tasks share. Each gives the reason why a value is wrong, if it is.
import { Problem, type UserContext, type z } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { inspectPath, lookUpGroup, lookUpUser } from "../system/look_up.ts";
import { loginShells, NO_LOGIN } from "../system/shells.ts";
import { byteLength } from "./fields.ts";

type Reason = Promise<string | undefined>;

/** These methods ignore whatever follows so many bytes. */
const HASHED_BYTES: Readonly<Record<string, number>> = { DES: 8, BCRYPT: 72 };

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

/** For a value that the Task's own schema has to let through, since an account may hold it already. */
export function vet(
  { resources }: UserContext,
  schema: z.ZodType,
  value: unknown,
): void {
  const message = schema.safeParse(value).error?.issues[0]?.message;
  if (message) {
    throw new Problem("invalid", resources.getString(message, message));
  }
}
