import { encodeFiles, readFolder } from "../../broker/files/read_folder.ts";
import type { FileSet } from "../../shared/messages/values.ts";
import { inProduct } from "../places/paths.ts";

export function defaultBundlesFolder(): string {
  return inProduct("resources/bundles");
}

/** The resource files that lie under every plugin's own. */
export function readDefaultBundles(): FileSet {
  return encodeFiles(readFolder(defaultBundlesFolder()));
}
