// Who may see a user's SSH keys. The broker decides what a delegate may change, and this follows its
// rules, so that a delegate sees the keys of no account that they may not act on.
import type { System } from "@tickbird/sdk";
import type { PasswdEntry } from "./account_files.ts";
import type { Accounts } from "./accounts.ts";
import { lookUpGroup } from "./look_up.ts";
import { filesNaming } from "./mentions.ts";

const PRIVILEGE = "tickbird.accounts.manageKeys";
const POWERFUL_GROUPS = [
  ...["sudo", "wheel", "admin"],
  ...["root", "adm", "disk", "kmem", "shadow", "staff", "systemd-journal"],
  ...["docker", "lxd", "incus-admin", "libvirt", "microk8s"],
];
/** The system groups that give no power over other people's files or over services. */
const EVERYDAY_GROUPS = [
  ...["users", "audio", "video", "render", "cdrom", "floppy", "dip", "dialout"],
  ...["plugdev", "netdev", "bluetooth", "lp", "lpadmin", "scanner", "games"],
  "sambashare",
];
const NOBODY = 65534;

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
  system: System,
  { user, accounts }: Question,
): Promise<boolean> {
  const { name, uid } = user;
  const firstWithUid = accounts.users.values().find((u) => u.uid === uid);
  if (uid === 0 || accounts.isReserved("UID", uid) || uid === NOBODY) {
    return true;
  }
  if (firstWithUid?.name !== name) return true;

  const groups = [accounts.primaryGroupOf(user), ...accounts.groupsOf(user)];
  const givesPower = (group: string): boolean =>
    accounts.isAdminGroup(group) || (!EVERYDAY_GROUPS.includes(group) &&
      accounts.isReserved(
        "GID",
        accounts.findGroup(group)?.gid ?? Number(group),
      ));
  if (groups.some(givesPower)) return true;

  const names = [name, `${uid}`, ...groups];
  const grantees = (await allGrants(system)).map(({ grantee }) => grantee);
  if ([...POWERFUL_GROUPS, ...grantees].some((n) => names.includes(n))) {
    return true;
  }
  return [...(await filesNaming(system, names)).values()].flat()
    .some((file) => /^\/etc\/(sudoers|doas)/.test(file));
}

/** The user, and the delegates who may manage their keys. */
export async function keyReaders(
  system: System,
  { user, accounts }: Question,
): Promise<string[]> {
  const grants = (await allGrants(system)).filter(({ privilege, item }) =>
    privilege === PRIVILEGE && (item === "" || item === user.name)
  );
  if (grants.length === 0 || await isProtected(system, { user, accounts })) {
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
