import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
} from "node:fs";
import { join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { FileSet } from "../../shared/messages/values.ts";
import { createHash } from "node:crypto";

export const MAX_BYTES = 16 * 1024 * 1024;
export const MAX_ENTRIES = 2000;

export type Files = ReadonlyMap<string, Uint8Array<ArrayBuffer>>;

/** A folder's entries by name; none if it is missing. */
export function entriesOf(folder: string): Deno.DirEntry[] {
  try {
    return [...Deno.readDirSync(folder)].sort((a, b) =>
      a.name < b.name ? -1 : 1
    );
  } catch (error) {
    if (
      error instanceof Deno.errors.NotFound ||
      error instanceof Deno.errors.NotADirectory
    ) return [];
    throw error;
  }
}

/** Deno lets a sandbox follow a link out of its folder, and root must not copy what one leads to. */
function notPlain(path: string): Problem {
  return new Problem(
    "invalid",
    `${path}: a symbolic link or special file is not allowed`,
  );
}

function readPlainFile(
  path: string,
  maxBytes: number,
): Uint8Array<ArrayBuffer> {
  const fd = openSync(
    path,
    constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW,
  );
  try {
    // Checked once it is open, since whoever owns the folder can swap in a link at any moment.
    const info = fstatSync(fd);
    if (!info.isFile() || Deno.readLinkSync(`/proc/self/fd/${fd}`) !== path) {
      throw notPlain(path);
    }
    if (info.size > maxBytes) {
      throw new Problem(
        "tooLarge",
        `${path}: its folder may hold at most ${MAX_BYTES} bytes`,
      );
    }
    return new Uint8Array(readFileSync(fd));
  } finally {
    closeSync(fd);
  }
}

/** Every file under a folder, by relative path; none if it is missing. Hidden entries are left out. */
export function readFolder(folder: string): Files {
  const files = new Map<string, Uint8Array<ArrayBuffer>>();
  if (entriesOf(folder).length === 0) return files;
  const real = Deno.realPathSync(folder);
  let [bytes, entries] = [0, 0];
  const visit = (prefix: string): void => {
    for (const { name, isDirectory, isFile } of entriesOf(join(real, prefix))) {
      const path = prefix + name;
      if (name.startsWith(".")) continue;
      if (++entries > MAX_ENTRIES) {
        throw new Problem(
          "tooLarge",
          `${folder}: it may hold at most ${MAX_ENTRIES} files`,
        );
      }
      if (isDirectory) visit(`${path}/`);
      else if (!isFile) throw notPlain(join(folder, path));
      else {
        const content = readPlainFile(join(real, path), MAX_BYTES - bytes);
        files.set(path, content);
        bytes += content.length;
      }
    }
  };
  visit("");
  return files;
}

export function encodeFiles(files: Files, wanted: RegExp = /./): FileSet {
  const kept = [...files].filter(([path]) => wanted.test(path));
  return Object.fromEntries(
    kept.map(([path, bytes]) => [path, bytes.toBase64()]),
  );
}

export function hashOfFiles(files: Files): string {
  const hash = createHash("sha256");
  for (const [path, bytes] of [...files].sort(([a], [b]) => a < b ? -1 : 1)) {
    hash.update(`${path}\0${bytes.length}\0`).update(bytes);
  }
  return hash.digest("hex");
}

/** A small file's text. It is empty if the file cannot be read, as when its process has just ended. */
export function readOrEmpty(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}
