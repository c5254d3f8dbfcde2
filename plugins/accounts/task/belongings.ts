// What goes with an account besides its entries: each thing is carried along, removed, or warned of.
import {
  oncePerRequest,
  type RunPriv,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import type { PasswdEntry } from "../system/account_files.ts";
import { accountsFor } from "../system/accounts.ts";
import { mailboxOf } from "../system/home.ts";
import { inspectPath } from "../system/look_up.ts";
import { filesNaming } from "../system/mentions.ts";
import {
  atJobsOf,
  type IdRange,
  recordsNamed,
  subordinateIds,
} from "../system/records.ts";
import { keyPlacesOf, sshdSettings } from "../system/sshd.ts";
import { noted } from "./warnings.ts";

type Planner = UserContext & { readonly runPriv: RunPriv };
type Note = Promise<string | undefined>;

/** Lower ids may be those of real accounts, so the manifest lets no plan hand them out. */
const FIRST_SUBORDINATE_ID = 100_000;
const ID_FILES = ["/etc/subuid", "/etc/subgid"];

const isMovable = ({ first, last }: IdRange): boolean =>
  first >= FIRST_SUBORDINATE_ID && last >= first;

const mentions = oncePerRequest(filesNaming);
const generalSshdSettings = oncePerRequest((context) => sshdSettings(context));

/** The key files that sshd finds by a user's name, outside any home. */
async function keyFilesNamed(
  context: UserContext,
  name: string,
): Promise<string[]> {
  const settings = await generalSshdSettings(context);
  const pathsOf = (name: string): string[] =>
    keyPlacesOf(settings, { name, uid: -1, home: "/nonexistent" })
      .map(({ path }) => path);
  const unnamed = pathsOf("");
  const existing = await Array.fromAsync(
    pathsOf(name).filter((path) => !unnamed.includes(path)),
    async (path) => await inspectPath(context, path) ? [path] : [],
  );
  return existing.flat();
}

/** A sentence for each name that files go by, which `more` can add to. */
async function namedIn(
  context: UserContext,
  { names, resource, more }: {
    names: readonly string[];
    resource: string;
    more?(name: string): Promise<string[]>;
  },
): Note {
  const found = await mentions(context, names);
  const sentences = await Array.fromAsync(names, async (name) => {
    const files = [...found.get(name) ?? [], ...await more?.(name) ?? []];
    return files.length > 0
      ? context.resources.format(resource, name, files.join(", "))
      : undefined;
  });
  return noted(...sentences);
}

/** Warns of the files that will still go by the name of a group that is renamed or deleted. */
export function groupNameLeft(context: UserContext, name: string): Note {
  return namedIn(context, { names: [name], resource: "Left.named" });
}

/** Warns of the files that will apply to a group once it has this name. */
export function groupNameTaken(context: UserContext, name: string): Note {
  return namedIn(context, { names: [name], resource: "Left.inherited" });
}

/** Warns of the files that will still go by the names of users who are deleted. */
export function userNamesLeft(
  context: UserContext,
  names: readonly string[],
): Note {
  const more = (name: string): Promise<string[]> =>
    keyFilesNamed(context, name);
  return namedIn(context, { names, resource: "Left.named", more });
}

/** The same for a user who is renamed. */
export function oldNameLeft(context: UserContext, name: string): Note {
  const more = async (): Promise<string[]> => {
    const stuck = await Array.fromAsync(ID_FILES, async (file) => {
      const ranges = await subordinateIds(context, { file, name });
      return ranges.every(isMovable) ? [] : [file];
    });
    return [...await keyFilesNamed(context, name), ...stuck.flat()];
  };
  return namedIn(context, { names: [name], resource: "Left.named", more });
}

/** Warns of the files that will apply to accounts once they have these names. */
export function userNamesTaken(
  context: UserContext,
  names: readonly string[],
): Note {
  const more = async (name: string): Promise<string[]> => {
    const mailbox = await mailboxOf(context, name);
    const lingers = (await recordsNamed(context, name))
      .filter(({ kind }) => kind === "linger");
    return [
      ...await keyFilesNamed(context, name),
      ...lingers.map(({ folder }) => `${folder}/${name}`),
      ...await inspectPath(context, mailbox) ? [mailbox] : [],
    ];
  };
  return namedIn(context, { names, resource: "Left.inherited", more });
}

/** Why no account may be given this name: an earlier one's jobs would run as it. */
export async function checkLeftCrontab(
  context: UserContext,
  name: string,
): Note {
  const crontab = (await recordsNamed(context, name))
    .find(({ kind }) => kind === "crontab");
  return crontab &&
    context.resources.format("Error.crontabLeft", `${crontab.folder}/${name}`);
}

/** `usermod` renames only the account's entries and its mailbox. */
export async function stepsToRename(
  context: Planner,
  { name, newName }: { name: string; newName: string },
): Promise<Step[]> {
  const { runPriv } = context;
  const rename = (command: string, folder?: string): Step =>
    runPriv(command, { name, newName, folder }, {
      undo: runPriv(command, { name: newName, newName: name, folder }),
    });
  const [uids, gids] = await Array.fromAsync(ID_FILES, async (file) => {
    const ranges = (await subordinateIds(context, { file, name }))
      .filter(isMovable).map(({ first, last }) => `${first}-${last}`);
    return ranges.length > 0 ? ranges : undefined;
  });
  const setIds = (name: string, command: string, inverse: string): Step[] => {
    const params = { name, uids, gids };
    return uids || gids
      ? [runPriv(command, params, { undo: runPriv(inverse, params) })]
      : [];
  };
  return [
    ...setIds(name, "releaseSubordinateIds", "claimSubordinateIds"),
    rename("renameUser"),
    ...setIds(newName, "claimSubordinateIds", "releaseSubordinateIds"),
    ...(await recordsNamed(context, name)).map(({ folder }) =>
      rename("renameRecord", folder)
    ),
  ];
}

/** cron runs no crontab that is not its user's own. */
export async function stepsToFollowUid(
  context: Planner,
  { user, uid }: { user: PasswdEntry; uid: number },
): Promise<Step[]> {
  const { runPriv } = context;
  const { name } = user;
  return (await recordsNamed(context, name))
    .filter((record) => record.uid === user.uid)
    .map(({ folder }) =>
      runPriv("ownRecord", { name, folder, uid }, {
        undo: runPriv("ownRecord", { name, folder, uid: user.uid }),
      })
    );
}

/** An `at` job has its uid written inside it, so it cannot follow a new one. */
export async function atJobsLeft(
  context: UserContext,
  { name, uid }: PasswdEntry,
): Note {
  const { length } = await atJobsOf(context, uid);
  return length > 0
    ? context.resources.format("Left.atJobs", name, length)
    : undefined;
}

/** The folders with `at` jobs that belong to this account and to no other. */
async function atFoldersOf(
  context: UserContext,
  { name, uid }: PasswdEntry,
): Promise<string[]> {
  const jobs = await atJobsOf(context, uid);
  const { users } = await accountsFor(context);
  const isShared = jobs.length > 0 &&
    users.values().some((other) => other.uid === uid && other.name !== name);
  return isShared ? [] : [...new Set(jobs.map(({ folder }) => folder))];
}

/** Warns that a deletion takes a user's scheduled jobs along. */
export async function jobsRemoved(
  context: UserContext,
  user: PasswdEntry,
): Note {
  const hasJobs = (await atFoldersOf(context, user)).length > 0 ||
    (await recordsNamed(context, user.name)).some((r) => r.kind === "crontab");
  return hasJobs
    ? context.resources.format("Left.jobsRemoved", user.name)
    : undefined;
}

/**
 * The steps around a deletion that leave nothing for a namesake, or for the next holder of the uid.
 * What cannot be brought back goes `after`, so that it stays if the account does.
 */
export async function stepsToClearUp(
  context: Planner,
  user: PasswdEntry,
): Promise<{ before: Step[]; after: Step[] }> {
  const { runPriv } = context;
  const { name, uid } = user;
  const [before, after]: [Step[], Step[]] = [[], []];
  for (const { kind, folder } of await recordsNamed(context, name)) {
    if (
      kind === "linger" && await inspectPath(context, "/run/systemd/system")
    ) {
      const undo = runPriv("setLinger", { name, verb: "enable-linger" });
      before.push(
        runPriv("setLinger", { name, verb: "disable-linger" }, { undo }),
      );
    } else after.push(runPriv("removeRecord", { name, folder }));
  }
  for (const folder of await atFoldersOf(context, user)) {
    after.push(runPriv("removeAtJobs", { name, folder, uid }));
  }
  return { before, after };
}

/** Why undoing a new account would leave something of its own behind. */
export async function reasonToKeepRecords(
  context: UserContext,
  { name, uid }: PasswdEntry,
): Note {
  const [record] = [
    ...await recordsNamed(context, name),
    ...await atJobsOf(context, uid),
  ].filter(({ kind }) => kind !== "failures");
  return record &&
    context.resources.format(
      "Left.used",
      `${record.folder}/${record.name}`,
      name,
    );
}
