import { join } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import type { FileSet } from "../wire/values.ts";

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

/** Every file under a folder, by relative path. Hidden entries are left out. */
export function readFolder(folder: string): Files {
  const files = new Map<string, Uint8Array<ArrayBuffer>>();
  const visit = (prefix: string): void => {
    for (
      const { name, isDirectory, isFile } of entriesOf(join(folder, prefix))
    ) {
      const path = prefix + name;
      if (name.startsWith(".")) continue;
      if (isDirectory) visit(`${path}/`);
      else if (isFile) files.set(path, Deno.readFileSync(join(folder, path)));
      // Deno lets a sandbox follow a link out of the folder that it may read.
      else {throw new Problem(
          "invalid",
          `${join(folder, path)}: only files and folders are allowed`,
        );}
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
