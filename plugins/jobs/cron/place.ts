// The three places where cron finds jobs.
import type { Params } from "@tickbird/sdk";

export const SPOOL = "/var/spool/cron/crontabs/";
export const SYSTEM_CRONTAB = "/etc/crontab";
export const CRON_D = "/etc/cron.d/";

export interface Place {
  readonly path: string;
  /** What the selectors of its jobs start with. */
  readonly prefix: string;
  /** The user whose own crontab it is. The system's have none. */
  readonly owner?: string;
  /** The manifest's command that writes it. */
  readonly command: string;
  readonly params: Params;
}

export function placeAt(path: string): Place {
  const name = path.slice(path.lastIndexOf("/") + 1);
  if (path.startsWith(SPOOL)) {
    const [prefix, params] = [`user:${name}`, { user: name }];
    return { path, prefix, owner: name, command: "userCrontab", params };
  }
  return path === SYSTEM_CRONTAB
    ? { path, prefix: "crontab", command: "systemCrontab", params: {} }
    : { path, prefix: `cron.d:${name}`, command: "cronFile", params: { name } };
}

/** The place of the job that a selector names, if it has the form of a cron job's. */
export function placeOfJob(selector: string): Place | undefined {
  const [isJob, user, file] =
    /^(?:user:([^/]+)|cron\.d:([^/]+)|crontab):[\da-f]{8}(?:-\d+)?$/
      .exec(selector) ?? [];
  if (!isJob) return undefined;
  return placeAt(user ? SPOOL + user : file ? CRON_D + file : SYSTEM_CRONTAB);
}

export const selectorOf = ({ prefix }: Place, { id }: { id: string }): string =>
  `${prefix}:${id}`;
