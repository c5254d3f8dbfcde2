// Who may see a user's SSH keys. A delegate sees the keys of no account that they may not act on.
import type { System } from "@tickbird/sdk";
import type { PasswdEntry } from "./account_files.ts";
import type { Accounts } from "./accounts.ts";
import { lookUpGroup } from "./look_up.ts";

const PRIVILEGE = "tickbird.accounts.manageKeys";

interface Grant {
  readonly kind: "user" | "group";
  readonly grantee: string;
  readonly id: number;
  readonly privilege: string;
  /** The one Item that it covers, or empty for all. */
  readonly item: string;
}

interface Question {
  readonly user: PasswdEntry;
  readonly accounts: Accounts;
}

async function allGrants({ query }: System): Promise<Grant[]> {
  return JSON.parse((await query("listGrants")).stdout);
}

/** Whether only an administrator may act on another's account. */
export async function isProtected(
  { query }: System,
  { name }: PasswdEntry,
): Promise<boolean> {
  return JSON.parse((await query("isProtected", { name })).stdout);
}

/** The user, and the delegates who may manage their keys. */
export async function keyReaders(
  system: System,
  { user, accounts }: Question,
): Promise<string[]> {
  const grants = (await allGrants(system)).filter(({ privilege, item }) =>
    privilege === PRIVILEGE && (item === "" || item === user.name)
  );
  if (grants.length === 0 || await isProtected(system, user)) {
    return [user.name];
  }
  const delegates = await Array.fromAsync(grants, async (grant) => {
    const { kind, grantee, id } = grant;
    if (kind === "user") return [grantee];
    const group = accounts.groups.get(grantee) ??
      await lookUpGroup(system, grantee);
    return group?.gid === id
      ? [...group.members, ...accounts.primaryUsersOf(group)]
      : [];
  });
  return [...new Set([user.name, ...delegates.flat()])];
}
