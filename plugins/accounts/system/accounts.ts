import { oncePerRequest, Problem, type System } from "@tickbird/sdk";
import {
  type GroupEntry,
  groupParser,
  numberSetting,
  parseSettings,
  type PasswdEntry,
  passwdParser,
  passwordStateOf,
  type ShadowEntry,
  shadowParser,
} from "./account_files.ts";

const ACCOUNT_FILES = [
  "/etc/passwd",
  "/etc/group",
  "/etc/shadow",
  "/etc/login.defs",
] as const;

/** What the accounts are read from, and the rules that say which groups make administrators. */
export const WATCHED_FILES = [
  ...ACCOUNT_FILES,
  "/etc/sudoers",
  "/etc/sudoers.d/",
  "/etc/doas.conf",
];

/** An account that expired on this day is locked: the one state that also stops SSH keys. */
export const LOCK_DAY = 1;

/** `chage -E 0` is the other usual way to lock an account by hand. */
export function isLockDay(expires: number | undefined): boolean {
  return expires === LOCK_DAY || expires === 0;
}

const parsePasswd = passwdParser();
const parseGroup = groupParser();
const parseShadow = shadowParser();

/** The local accounts at one moment. */
export class Accounts {
  readonly users: ReadonlyMap<string, PasswdEntry>;
  readonly groups: ReadonlyMap<string, GroupEntry>;
  readonly settings: ReadonlyMap<string, string>;
  /** The groups whose members are administrators, as the broker judges them. */
  readonly adminGroups: readonly string[];
  readonly #shadow: ReadonlyMap<string, ShadowEntry>;
  readonly #groupByGid = new Map<number, GroupEntry>();
  readonly #adminGids: readonly number[];
  readonly #ordinary: Record<"UID" | "GID", { min: number; max: number }>;
  #usersByGid?: ReadonlyMap<number, PasswdEntry[]>;
  readonly #memberships = new Map<string, GroupEntry[]>();

  constructor(
    [passwd = "", group = "", shadow = "", loginDefs = ""]: readonly string[],
    adminGroups: readonly string[],
  ) {
    this.adminGroups = adminGroups;
    this.users = parsePasswd(passwd);
    this.groups = parseGroup(group);
    this.settings = parseSettings(loginDefs);
    this.#shadow = parseShadow(shadow);
    this.#adminGids = adminGroups.flatMap((name) =>
      this.groups.get(name)?.gid ?? []
    );
    const rangeOf = (kind: string): { min: number; max: number } => ({
      min: numberSetting(this.settings.get(`${kind}_MIN`), 1000),
      max: numberSetting(this.settings.get(`${kind}_MAX`), 60000),
    });
    this.#ordinary = { UID: rangeOf("UID"), GID: rangeOf("GID") };
    for (const entry of this.groups.values()) {
      this.#groupByGid.getOrInsert(entry.gid, entry);
      for (const member of entry.members) {
        this.#memberships.getOrInsert(member, []).push(entry);
      }
    }
  }

  user(name: string): PasswdEntry {
    const user = this.users.get(name);
    if (!user) throw new Problem("notFound", `/etc/passwd has no user ${name}`);
    return user;
  }

  /** By name, or else by gid. */
  findGroup(nameOrGid: string): GroupEntry | undefined {
    return this.groups.get(nameOrGid) ??
      (/^\d+$/.test(nameOrGid)
        ? this.#groupByGid.get(Number(nameOrGid))
        : undefined);
  }

  group(name: string): GroupEntry {
    const group = this.groups.get(name);
    if (!group) {
      throw new Problem("notFound", `/etc/group has no group ${name}`);
    }
    return group;
  }

  /** Undefined where the shadow file cannot be read, or does not hold this user. */
  shadowOf({ name, password }: PasswdEntry): ShadowEntry | undefined {
    return password === "x"
      ? this.#shadow.get(name)
      : { name, password: passwordStateOf(password) };
  }

  /** The primary group's name or, if it has none, its number. */
  primaryGroupOf({ gid }: PasswdEntry): string {
    return this.#groupByGid.get(gid)?.name ?? `${gid}`;
  }

  /** The groups that list the user as a member. */
  groupsOf({ name }: PasswdEntry): string[] {
    return this.#memberships.get(name)?.map((group) => group.name) ?? [];
  }

  primaryUsersOf({ gid }: GroupEntry): string[] {
    this.#usersByGid ??= Map.groupBy(this.users.values(), (user) => user.gid);
    return this.#usersByGid.get(gid)?.map(({ name }) => name) ?? [];
  }

  isAdminGroup(nameOrGid: string): boolean {
    const gid = this.findGroup(nameOrGid)?.gid;
    return gid !== undefined &&
      this.#adminGids.includes(gid);
  }

  /** Whether a group is one of those that give rights, rather than one that people made to share files. */
  isSystemGroup(name: string): boolean {
    const gid = this.findGroup(name)?.gid ?? 0;
    return this.isAdminGroup(name) || !this.isOrdinary("GID", gid);
  }

  isAdministrator(
    user: PasswdEntry,
    groups = [this.primaryGroupOf(user), ...this.groupsOf(user)],
  ): boolean {
    return user.uid === 0 || groups.some((name) => this.isAdminGroup(name));
  }

  /** Whether an id is below the range that this site gives to people. */
  isReserved(kind: "UID" | "GID", id: number): boolean {
    return id < this.#ordinary[kind].min;
  }

  /** Whether an id is in the range that this site gives to people. */
  isOrdinary(kind: "UID" | "GID", id: number): boolean {
    const { min, max } = this.#ordinary[kind];
    // Ids far above the range are given by hand or by a directory, to people.
    return id >= min && (id <= max || (id > 65535 && id < 2 ** 32 - 2));
  }
}

/** A file's text, or none if it is absent or closed to us, as the shadow file is without root. */
export async function readOptional(
  { files }: System,
  path: string,
): Promise<string> {
  try {
    return await files.read(path);
  } catch (error) {
    if (["notFound", "forbidden"].includes(Problem.from(error).code)) return "";
    throw error;
  }
}

let last: { texts: readonly string[]; accounts: Accounts } | undefined;

/** Reads the files. They are parsed again only if they have changed. */
export async function readAccounts(system: System): Promise<Accounts> {
  const [passwd, ...others] = ACCOUNT_FILES;
  const texts = await Promise.all([
    system.query("listAdminGroups").then(({ stdout }) => stdout),
    system.files.read(passwd),
    ...others.map((path) => readOptional(system, path)),
  ]);
  if (!last?.texts.every((text, index) => text === texts[index])) {
    const [adminGroups, ...files] = texts;
    last = { texts, accounts: new Accounts(files, JSON.parse(adminGroups)) };
  }
  return last.accounts;
}

/** The accounts as one request first saw them, so that its verifiers and its plan agree. */
export const accountsFor = oncePerRequest(readAccounts);
