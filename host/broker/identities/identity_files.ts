import { createHash } from "node:crypto";
import { versionOf } from "../files/watchers.ts";

/** A change to one of these may change anyone's rights. */
export const IDENTITY_FILES = [
  "/etc/passwd",
  "/etc/group",
  "/etc/shadow",
] as const;

/** A line with one of these brings accounts in from NIS, or keeps them out, and so may concern anyone. */
const NIS_MARKS = ["+:", "+@", "-@", "+\n"];

export function versionOfIdentityFiles(): string {
  return IDENTITY_FILES.map(versionOf).join();
}

export function readIdentityFiles(): string[] {
  return IDENTITY_FILES.map((path) => {
    try {
      return Deno.readTextFileSync(path);
    } catch {
      // A file that the broker cannot read counts as empty, since `getent` could not read it
      // either.
      return "";
    }
  });
}

/** A digest of every line that could bear on one user's rights. It errs toward more lines. */
export function mentionsOf(
  name: string,
  files: readonly string[],
  adminGroups: readonly string[],
): string {
  const hash = createHash("sha256");
  for (const file of files) {
    for (const word of [name, ...adminGroups, ...NIS_MARKS]) {
      for (let at = file.indexOf(word); at >= 0;) {
        const end = file.indexOf("\n", at) + 1 || file.length;
        hash.update(file.slice(file.lastIndexOf("\n", at) + 1, end));
        at = file.indexOf(word, end);
      }
      hash.update("\0");
    }
  }
  return hash.digest("base64");
}
