import { oncePerRequest, type UserContext } from "@tickbird/sdk";
import {
  numberSetting,
  parseSettings,
  type PasswdEntry,
} from "./account_files.ts";
import { accountsFor, readOptional } from "./accounts.ts";
import { identityOf, inspectPath, isOwnedBy } from "./look_up.ts";

/** An absolute path without `.`, `..`, or doubled or final slashes. */
export function tidyPath(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return `/${parts.join("/")}`;
}

export function parentOf(path: string): string {
  return tidyPath(`${path}/..`);
}

export function isWithin(path: string, folder: string): boolean {
  return `${path}/`.startsWith(folder === "/" ? folder : `${folder}/`);
}

/**
 * Whether a path stands for having no home. It must never be made, since system accounts share it.
 * The misspelling is what PC-BSD's client sends for a blank field.
 */
export function meansNoHome(path: string): boolean {
  return /^\/nonexist[ea]nt$/.test(path);
}

/** The site's settings for new accounts. */
export async function siteDefaults(
  context: UserContext,
): Promise<{ homeBase: string; skeleton: string; shell?: string }> {
  const settings = parseSettings(
    await readOptional(context, "/etc/default/useradd"),
  );
  return {
    homeBase: settings.get("HOME") || "/home",
    skeleton: tidyPath(settings.get("SKEL") || "/etc/skel"),
    shell: settings.get("SHELL"),
  };
}

/** The mode that `adduser` would give a new home. Debian 12's `useradd` would let everyone read it. */
export const homeMode = oncePerRequest(async (context): Promise<string> => {
  const adduser = await readOptional(context, "/etc/adduser.conf");
  const lines = adduser.matchAll(
    /^[ \t]*DIR_MODE[ \t]*=[ \t]*["']?([0-7]{3,5})\b/gim,
  );
  const chosen = lines.toArray().at(-1)?.[1];
  const { settings } = await accountsFor(context);
  const mode = chosen
    ? parseInt(chosen, 8)
    : numberSetting(settings.get("HOME_MODE"), 0o700);
  return `0${(mode & 0o7777).toString(8).padStart(3, "0")}`;
});

export async function mailboxOf(
  context: UserContext,
  name: string,
): Promise<string> {
  const { settings } = await accountsFor(context);
  return tidyPath(`${settings.get("MAIL_DIR") ?? "/var/mail"}/${name}`);
}

/** Why a user's home must be neither removed nor moved, if it is not theirs alone. */
export async function reasonToLeaveHome(
  context: UserContext,
  user: PasswdEntry,
): Promise<string | undefined> {
  const home = tidyPath(user.home);
  const say = (key: string, detail = ""): string =>
    context.resources.format(`Home.${key}`, home, detail);
  const { users } = await accountsFor(context);

  const info = await inspectPath(context, home);
  if (!info) return say("absent");
  if (info.type !== "directory") return say("notFolder");
  const identity = await identityOf(context, home);
  for (const other of users.values()) {
    const theirs = tidyPath(other.home);
    if (other.name === user.name) continue;
    if (
      isWithin(theirs, home) ||
      (identity && identity === await identityOf(context, theirs))
    ) return say("shared", other.name);
  }
  const isTopLevel = home.lastIndexOf("/") === 0;
  return isTopLevel || !await isOwnedBy(context, { info, user })
    ? say("notTheirs", user.name)
    : undefined;
}

/** Why removing a user's home and mail would lose something that a new account does not have. */
export async function reasonToKeepFiles(
  context: UserContext,
  user: PasswdEntry,
): Promise<string | undefined> {
  const { name } = user;
  const home = tidyPath(user.home);
  const say = (key: string, path: string): string =>
    context.resources.format(`Home.${key}`, path, name);
  const mailbox = await mailboxOf(context, name);
  if ((await inspectPath(context, mailbox))?.type === "regular file") {
    return say("used", mailbox);
  }
  if (!await inspectPath(context, home)) return undefined;
  const shared = await reasonToLeaveHome(context, user);
  if (shared) return shared;

  const { skeleton } = await siteDefaults(context);
  const absentOption = await inspectPath(context, skeleton)
    ? undefined
    : "--unidirectional-new-file";
  const { exitCode, stdout } = await context.query("compareHome", {
    name,
    skeleton,
    home,
    absentOption,
  });
  // A file that only the skeleton has is no loss, and neither is an empty copy of one of its files.
  for (const line of stdout.split("\n").filter((line) => line.includes(home))) {
    const rest = line.slice(line.indexOf(home));
    if (line.startsWith("Only in ")) {
      return say("used", rest.replace(": ", "/"));
    }
    const path = rest.replace(/'? (differ|is a .*)$/, "");
    if ((await inspectPath(context, path))?.type !== "regular empty file") {
      return say("used", path);
    }
  }
  return exitCode > 1 ? say("unread", home) : undefined;
}
