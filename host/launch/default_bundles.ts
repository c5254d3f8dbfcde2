import { encodeFiles, readFolder } from "../registry/read_folder.ts";
import type { FileSet } from "../wire/values.ts";
import { inProduct } from "./paths.ts";

/** The resource files that lie under every plugin's own. */
export function readDefaultBundles(): FileSet {
  return encodeFiles(readFolder(inProduct("resources/bundles")));
}
