// The files that other programs keep for a user, and that the account tools know nothing of.
import { oncePerRequest, type UserContext } from "@tickbird/sdk";
import { readOptional } from "./accounts.ts";
import { outputOf } from "./look_up.ts";

/** Holds the expiry dates of locked accounts, since a lock takes their place in the shadow file. */
export const LOCKS = "/etc/tickbird-locks";

/** An `at` job belongs to a uid. Each of the others is a file with the user's name. */
type Kind = "crontab" | "linger" | "failures" | "lock" | "at";

/** These are the folders of the query `listRecords`. */
const KINDS: Readonly<Record<string, Kind>> = {
  "/var/spool/cron/crontabs": "crontab",
  "/var/spool/cron/tabs": "crontab",
  "/var/spool/cron": "crontab",
  "/var/lib/systemd/linger": "linger",
  "/run/faillock": "failures",
  [LOCKS]: "lock",
  "/var/spool/cron/atjobs": "at",
  "/var/spool/at": "at",
};

export interface UserRecord {
  readonly kind: Kind;
  readonly folder: string;
  readonly name: string;
  readonly uid: number;
  readonly isEmpty: boolean;
}

const allRecords = oncePerRequest(async (context): Promise<UserRecord[]> => {
  const output = await outputOf(context, "listRecords", {});
  return output.split("\0").flatMap((entry) => {
    const [, uid, size, parent = "", name = ""] =
      /^(\d+) (\d+) (.*)\/([^/]+)$/s.exec(entry) ?? [];
    // Under `--root`, the tree's own path comes first.
    const [folder, kind] = Object.entries(KINDS).find(([folder]) =>
      parent.endsWith(folder)
    ) ?? [];
    return folder && kind
      ? { kind, folder, name, uid: Number(uid), isEmpty: size === "0" }
      : [];
  });
});

export async function recordsNamed(
  context: UserContext,
  name: string,
): Promise<UserRecord[]> {
  return (await allRecords(context)).filter((record) =>
    record.kind !== "at" && record.name === name
  );
}

export async function atJobsOf(
  context: UserContext,
  uid: number,
): Promise<UserRecord[]> {
  // The folder also holds the counter of jobs, in a hidden file.
  return (await allRecords(context)).filter((record) =>
    record.kind === "at" && record.uid === uid && !record.name.startsWith(".")
  );
}

/** Whether `pam_faillock` has failed sign-ins on record, which may be keeping the user out. */
export async function hasFailures(
  context: UserContext,
  name: string,
): Promise<boolean> {
  return (await recordsNamed(context, name)).some(({ kind, isEmpty }) =>
    kind === "failures" && !isEmpty
  );
}

export interface IdRange {
  readonly first: number;
  readonly last: number;
}

/** The ranges that /etc/subuid or /etc/subgid gives to a name, as rootless containers need. */
export async function subordinateIds(
  context: UserContext,
  { file, name }: { file: string; name: string },
): Promise<IdRange[]> {
  const lines = (await readOptional(context, file)).matchAll(
    /^([^:\n]+):(\d+):(\d+)$/gm,
  );
  return lines.filter(([, owner]) => owner === name).map((
    [, , first, count],
  ) => ({ first: Number(first), last: Number(first) + Number(count) - 1 }))
    .toArray();
}
