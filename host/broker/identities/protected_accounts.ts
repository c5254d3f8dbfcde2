import { readdir, readFile } from "node:fs/promises";
import {
  accountByName,
  accountByUid,
  type AccountKind,
  ADMIN_GROUPS,
  gidsOfGroups,
  gidsOfUser,
} from "./name_service.ts";

/** Groups whose members can become root, or read what would let them. */
const POWERFUL_GROUPS = [
  ...ADMIN_GROUPS,
  ...["root", "adm", "disk", "kmem", "shadow", "staff"],
  ...["docker", "lxd", "incus-admin", "libvirt", "microk8s"],
];
const NOBODY = 65534;
const NUMERIC = /^[\s+]*\d+$/;

const readOrEmpty = (path: string): Promise<string> =>
  readFile(path, "utf8").catch(() => "");

/** Every word of the sudo and doas rules. Taking too many only protects too much. */
async function wordsOfSudoers(): Promise<string[]> {
  const dropIns = await readdir("/etc/sudoers.d").catch(() => []);
  const files = [
    "/etc/sudoers",
    "/etc/doas.conf",
    ...dropIns.map((n) => `/etc/sudoers.d/${n}`),
  ];
  const text = (await Promise.all(files.map(readOrEmpty))).join("\n");
  return text.replace(/#(?!\d).*/g, "").match(/\w[\w.@$-]*/g) ?? [];
}

/** The users and groups through which a delegate could gain more than was delegated. */
export interface ProtectedAccounts {
  user(name: string): Promise<boolean>;
  group(name: string): Promise<boolean>;
}

export async function protectedAccounts(
  grants: readonly { kind: AccountKind; grantee: string; id: number }[],
): Promise<ProtectedAccounts> {
  const loginDefs = await readOrEmpty("/etc/login.defs");
  const firstId = (key: string): number =>
    Number(
      new RegExp(`^\\s*${key}\\s+(\\d+)`, "m").exec(loginDefs)?.[1] ?? 1000,
    );
  // A name counts even if nothing has it yet: making the user `admin` also makes that group.
  const names = new Set([
    ...POWERFUL_GROUPS,
    ...await wordsOfSudoers(),
    ...grants.map(({ grantee }) => grantee),
  ]);
  const gids = new Set([
    ...await gidsOfGroups([...names]),
    ...grants.filter(({ kind }) => kind === "group").map(({ id }) => id),
  ]);

  async function user(name: string): Promise<boolean> {
    if (names.has(name) || NUMERIC.test(name)) return true;
    const account = await accountByName(name);
    if (!account) return false;
    const { uid } = account;
    if (
      uid === 0 || uid < firstId("UID_MIN") || uid === NOBODY ||
      names.has(`${uid}`)
    ) return true;
    const isAlias = (await accountByUid(uid))?.name !== name;
    return isAlias || (await gidsOfUser(name)).some((gid) => gids.has(gid));
  }

  async function group(name: string): Promise<boolean> {
    // A protected user's own group can often write to their home.
    if (await user(name)) return true;
    const [gid] = await gidsOfGroups([name]);
    if (gid === undefined) return false;
    return gids.has(gid) ||
      (name !== "users" && (gid < firstId("GID_MIN") || gid === NOBODY));
  }

  return { user, group };
}
