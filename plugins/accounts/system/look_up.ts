// Questions that only a program can answer.
import {
  oncePerRequest,
  type Params,
  Problem,
  type System,
  type UserContext,
} from "@tickbird/sdk";
import {
  type GroupEntry,
  groupParser,
  type PasswdEntry,
  passwdParser,
} from "./account_files.ts";

/** A query's output, or none where it cannot be asked: under `--root`, or about an impossible name. */
export async function outputOf(
  { query }: System,
  name: string,
  params: Params,
): Promise<string> {
  try {
    return (await query(name, params)).stdout;
  } catch (error) {
    const { code, lacks } = Problem.from(error);
    if (code === "invalid" || lacks === "realMachine") return "";
    throw error;
  }
}

/** What the name service knows, directories included. Digits are taken as a uid. */
export async function lookUpUser(
  system: System,
  name: string,
): Promise<PasswdEntry | undefined> {
  return passwdParser()(await outputOf(system, "lookUpUser", { name })).values()
    .next().value;
}

export async function lookUpGroup(
  system: System,
  name: string,
): Promise<GroupEntry | undefined> {
  return groupParser()(await outputOf(system, "lookUpGroup", { name })).values()
    .next().value;
}

interface PathInfo {
  readonly uid: number;
  /** As `stat` names it, such as `directory` or `symbolic link`. */
  readonly type: string;
}

export async function inspectPath(
  system: System,
  path: string,
): Promise<PathInfo | undefined> {
  const [, uid, type] =
    /^(\d+):(.+)/.exec(await outputOf(system, "inspectPath", { path })) ?? [];
  return type ? { uid: Number(uid), type } : undefined;
}

export interface PathMode extends PathInfo {
  readonly path: string;
  readonly gid: number;
  readonly mode: number;
}

/** Those of the paths that exist, in order. Under `--root` there are none. */
export async function modesOf(
  system: System,
  paths: readonly string[],
): Promise<PathMode[]> {
  const output = await outputOf(system, "inspectModes", { paths });
  return output.matchAll(/^(\d+):(\d+):(\d+):([^:]+):(.+)$/gm).map((
    [, uid, gid, mode = "", type = "", path = ""],
  ) => ({
    path,
    type,
    uid: Number(uid),
    gid: Number(gid),
    mode: parseInt(mode, 8),
  })).toArray();
}

/** Whether a folder exists, on a file system that is not read-only. */
export async function isWritable(
  { query }: System,
  path: string,
): Promise<boolean> {
  return (await query("testWritable", { path })).exitCode === 0;
}

/** By name. Homes have few parents, so one look at each serves a whole request. */
const identitiesIn = oncePerRequest(async (context, path: string) => {
  const output = await outputOf(context, "identifyFolders", { path });
  return new Map(
    output.matchAll(/^(\S+) (.+)$/gm).map((
      [, identity, name],
    ) => [name, identity]),
  );
});

/** Something that is equal for two paths to one folder, whatever links and mounts lie between. */
export async function identityOf(
  context: UserContext,
  path: string,
): Promise<string | undefined> {
  const slash = path.lastIndexOf("/");
  const listing = await identitiesIn(context, path.slice(0, slash) || "/");
  return listing.get(path.slice(slash + 1));
}

/** Each as `name (pid)`. */
export async function processesOf(
  system: System,
  { uid }: PasswdEntry,
): Promise<string[]> {
  const lines = (await outputOf(system, "listProcesses", { uid })).matchAll(
    /^(\d+) (.*)$/gm,
  );
  return lines.map(([, pid, name]) => `${name} (${pid})`).toArray();
}

/** Whether a path is this user's. In a tree that an ordinary user owns, the tools could not make it so. */
export async function isOwnedBy(
  system: System,
  { info, user }: { info: PathInfo; user: PasswdEntry },
): Promise<boolean> {
  return info.uid === user.uid ||
    (info.uid !== 0 && info.uid === (await inspectPath(system, "/etc"))?.uid);
}
