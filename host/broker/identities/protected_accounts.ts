import { readdir, readFile } from "node:fs/promises";
import {
  accountByName,
  accountByUid,
  type AccountKind,
  gidsOfGroups,
  gidsOfUser,
} from "./name_service.ts";
import type { AdminGroups } from "./admin_groups.ts";

/** Groups whose members can become root, or read what would let them, whatever their ids. */
const POWERFUL_GROUPS = [
  ...[
    "root",
    "sudo",
    "wheel",
    "admin",
    "adm",
    "disk",
    "kmem",
    "shadow",
    "staff",
  ],
  ...["systemd-journal", "docker", "lxd", "incus-admin", "libvirt", "microk8s"],
];
/**
 * The system groups that ordinary people are put in, mostly for a desktop's devices. Being in any
 * other system group gives access to some service's files or powers.
 */
const EVERYDAY_GROUPS = [
  ...[
    "users",
    "audio",
    "video",
    "render",
    "cdrom",
    "floppy",
    "dip",
    "dialout",
    "plugdev",
  ],
  ...["netdev", "bluetooth", "lp", "lpadmin", "scanner", "games", "sambashare"],
];
const NOBODY = 65534;
const NUMERIC = /^[\s+]*\d+$/;

/** Whatever is in /etc/sudoers.d, even if sudo does not read it today. */
async function draftRules(): Promise<string[]> {
  const names = await readdir("/etc/sudoers.d").catch(() => []);
  const texts = await Promise.all(
    names.map((name) =>
      readFile(`/etc/sudoers.d/${name}`, "utf8").catch(() => "")
    ),
  );
  return texts.map((text) => text.replace(/#(?!\d).*/g, ""));
}

/** The users and groups through which a delegate could gain more than was delegated. */
export interface ProtectedAccounts {
  user(name: string): Promise<boolean>;
  group(name: string): Promise<boolean>;
}

export async function protectedAccounts(
  grants: readonly { kind: AccountKind; grantee: string; id: number }[],
  adminGroups: AdminGroups,
): Promise<ProtectedAccounts> {
  const loginDefs = await readFile("/etc/login.defs", "utf8").catch(() => "");
  const firstId = (key: string): number =>
    Number(
      new RegExp(`^\\s*${key}\\s+(\\d+)`, "m").exec(loginDefs)?.[1] ?? 1000,
    );
  const { sudo = [], doas = [] } = adminGroups.rules();
  // A name counts even if nothing has it yet: making the user `admin` also makes that group.
  const names = new Set([
    ...POWERFUL_GROUPS,
    ...adminGroups.candidates,
    // Every word of the rules is taken for a name. That can only protect too much.
    ...[...sudo, ...doas, ...await draftRules()].join("\n").match(
      /\w[\w.@$-]*/g,
    ) ?? [],
    ...grants.map(({ grantee }) => grantee),
  ]);
  const [namedGids, everydayGids] = await Promise.all([
    gidsOfGroups([...names]),
    gidsOfGroups(EVERYDAY_GROUPS),
  ]);
  const gids = new Set([
    ...namedGids,
    ...grants.filter(({ kind }) => kind === "group").map(({ id }) => id),
  ]);
  const givesPower = (gid: number): boolean =>
    gids.has(gid) || (gid < firstId("GID_MIN") && !everydayGids.includes(gid));

  async function user(name: string): Promise<boolean> {
    if (names.has(name) || NUMERIC.test(name)) return true;
    const account = await accountByName(name);
    if (!account) return false;
    const { uid } = account;
    const isSystemAccount = uid === 0 || uid < firstId("UID_MIN") ||
      uid === NOBODY;
    if (isSystemAccount || names.has(`${uid}`)) return true;
    const isAlias = (await accountByUid(uid))?.name !== name;
    return isAlias || (await gidsOfUser(name)).some(givesPower);
  }

  async function group(name: string): Promise<boolean> {
    // A group that is named after a protected user is protected too, since it can often write to
    // their home.
    if (await user(name)) return true;
    const [gid] = await gidsOfGroups([name]);
    if (gid === undefined) return false;
    const isSystemGroup = gid < firstId("GID_MIN") || gid === NOBODY;
    return gids.has(gid) || (isSystemGroup && name !== "users");
  }

  return { user, group };
}
