// Keeps a `path` parameter inside its folder although symbolic links may lead out of it.
import { lstat, readlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isWithin } from "../../shared/basics/within.ts";

/** The kernel follows no more than this for one path. */
const MAX_LINKS = 40;
const WRITABLE_BY_OTHERS = 0o022;

/**
 * Remounts each folder before `--`, and what is mounted beneath it, so that the kernel follows no
 * link there, and then runs the program. It runs in a mount namespace of its own.
 */
const WITHOUT_LINKS = `set -e
while [ "$1" != -- ]; do
  mount --rbind "$1" "$1"
  findmnt --list --noheadings --output TARGET | while IFS= read -r point; do
    case $point/ in "\${1%/}"/*) mount -o remount,bind,nosymfollow "$point" ;; esac
  done
  shift
done
shift
exec "$@"`;

export interface Walk {
  /** Where the path leads. Its last parts need not exist. */
  readonly real: string;
  /** The first folder on the way that someone other than root can change, and so plant a link in. */
  readonly openFolder?: string;
  /** Whether the way goes through a link beneath such a folder. */
  readonly hasPlantedLink: boolean;
}

/** Follows a path part by part, as the kernel would. */
export async function walk(path: string): Promise<Walk> {
  const parts = path.split("/");
  let [real, links, hasPlantedLink] = ["/", 0, false];
  let openFolder: string | undefined;
  for (let part; (part = parts.shift()) !== undefined;) {
    const next = join(real, part);
    const info = await lstat(next).catch(() => undefined);
    if (info?.isSymbolicLink()) {
      if (++links > MAX_LINKS) return { real: "", hasPlantedLink };
      hasPlantedLink ||= openFolder !== undefined &&
        isWithin(dirname(next), openFolder);
      const to = await readlink(next);
      parts.unshift(...to.split("/"));
      if (to.startsWith("/")) real = "/";
      continue;
    }
    real = next;
    const isOpen = info?.isDirectory() &&
      (info.uid !== 0 || (info.mode & WRITABLE_BY_OTHERS) !== 0);
    // If the path itself is such a folder, its parent stands for it: a mount point could not be removed.
    if (isOpen) openFolder ??= parts.length > 0 ? real : dirname(real);
  }
  return { real, openFolder, hasPlantedLink };
}

/** The words to put before a program so that it follows no link in these folders. */
export function withoutLinksIn(folders: readonly string[]): string[] {
  if (folders.length === 0) return [];
  return [
    ...[
      "unshare",
      "--mount",
      "--propagation=slave",
      "sh",
      "-c",
      WITHOUT_LINKS,
      "tickbird",
    ],
    ...new Set(folders),
    "--",
  ];
}
