// A user's SSH keys, from every file in which sshd looks for them.
import type { System } from "@tickbird/sdk";
import type { PasswdEntry } from "./account_files.ts";
import type { Accounts } from "./accounts.ts";
import { parseAuthorizedKeys, type SshKey } from "./authorized_keys.ts";
import { isWithin, parentOf, tidyPath } from "./home.ts";
import { modesOf, outputOf, type PathMode } from "./look_up.ts";
import {
  type KeyPlace,
  keyPlacesOf,
  type SshdSettings,
  sshdSettings,
} from "./sshd.ts";

const WILDCARD = /[*?[]/;
const [GROUP_WRITES, OTHERS_WRITE] = [0o020, 0o002];

export interface KeyFile extends KeyPlace {
  /** Undefined if there is no file, or it cannot be read. */
  readonly content?: string;
  /** Why it cannot be read, in the system's words. */
  readonly unreadable?: string;
  readonly keys: readonly SshKey[];
}

export interface KeyFiles {
  readonly settings: SshdSettings;
  /** In sshd's order, with those that do not exist yet. */
  readonly files: readonly KeyFile[];
}

/** Reads with the user's rights, as sshd does, so that a symbolic link can show nothing more. */
export async function readKeyFile(
  { query }: System,
  { name, place }: { name: string; place: KeyPlace },
): Promise<KeyFile> {
  const { exitCode, stdout, stderr } = await query("readKeys", {
    name,
    file: place.path,
  });
  if (exitCode === 0) {
    const keys = await parseAuthorizedKeys(stdout);
    return { ...place, content: stdout, keys };
  }
  const unreadable = stderr.includes("No such file")
    ? undefined
    : stderr.replace(/^\S*head: /, "").trim();
  return { ...place, unreadable, keys: [] };
}

/** OpenSSH expands wildcards from version 10 on. */
async function expand(
  system: System,
  { user, place }: { user: PasswdEntry; place: KeyPlace },
): Promise<KeyPlace[]> {
  const parts = place.path.split("/");
  const first = parts.findIndex((part) => WILDCARD.test(part));
  if (first < 0 || WILDCARD.test(user.home)) return [place];
  const output = await outputOf(system, "listKeyFiles", {
    name: user.name,
    folder: parts.slice(0, first).join("/") || "/",
    depth: parts.length - first,
    pattern: place.path,
  });
  // As in a shell, a wildcard does not stand for the dot that hides a file.
  const isShown = (path: string): boolean =>
    path.split("/").every((part, index) =>
      !part.startsWith(".") || parts[index]?.startsWith(".")
    );
  return output.split("\n").filter((path) => path && isShown(path)).sort()
    .map((path) => ({ ...place, path }));
}

export async function readKeyFiles(
  system: System,
  user: PasswdEntry,
): Promise<KeyFiles> {
  const settings = await sshdSettings(system, user.name);
  const places = await Promise.all(
    keyPlacesOf(settings, user).map((place) => expand(system, { user, place })),
  );
  const files = await Promise.all(
    places.flat().map((place) =>
      readKeyFile(system, { name: user.name, place })
    ),
  );
  return { settings, files };
}

/** A path and the folders above it, as far as `top` if it is inside that. */
function upFrom(path: string, top = "/"): string[] {
  return path === top || path === "/"
    ? [path]
    : [path, ...upFrom(parentOf(path), top)];
}

/** The path whose owner or mode makes sshd ignore a key file under `StrictModes`, if there is one. */
export async function unsafePathTo(
  system: System,
  { path, user, accounts, settings }: {
    path: string;
    user: PasswdEntry;
    accounts: Accounts;
    settings: SshdSettings;
  },
): Promise<string | undefined> {
  if (settings.get("strictmodes") !== "yes") return undefined;
  const paths = [path, tidyPath(user.home)];
  const [file, home] = (await outputOf(system, "resolvePaths", { paths }))
    .split("\n");
  if (!file) return undefined;
  // Debian's sshd lets a group write if the user is its only member.
  const isOwnGroup = (gid: number): boolean => {
    const group = accounts.findGroup(`${gid}`);
    const everyone = group
      ? [...group.members, ...accounts.primaryUsersOf(group)]
      : [];
    return everyone.length > 0 && everyone.every((name) => name === user.name);
  };
  const isUnsafe = ({ uid, gid, mode }: PathMode): boolean =>
    (uid !== 0 && uid !== user.uid) || !!(mode & OTHERS_WRITE) ||
    (!!(mode & GROUP_WRITES) && !isOwnGroup(gid));
  return (await modesOf(system, upFrom(file, home))).find(isUnsafe)?.path;
}

/**
 * Whether a key file lies outside the home, in folders that only root can change and with no
 * symbolic link on the way. Only then is it safe for root to write there.
 */
export async function isInRootsKeeping(
  system: System,
  { path, user }: { path: string; user: PasswdEntry },
): Promise<boolean> {
  if (isWithin(path, tidyPath(user.home))) return false;
  const modes = await modesOf(system, upFrom(path));
  return modes.length > 0 &&
    modes.every(({ uid, mode, type, path: inspected }) =>
      inspected === path
        ? type.startsWith("regular")
        : type === "directory" && uid === 0 &&
          !(mode & (GROUP_WRITES | OTHERS_WRITE))
    );
}
