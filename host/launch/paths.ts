import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  hashOfFiles,
  type PluginCopy,
  pluginFoldersIn,
} from "../registry/discover.ts";

let productFolder = fileURLToPath(new URL("../..", import.meta.url));

/** For a bundle, which cannot tell from its own place. */
export function setProductFolder(folder: string): void {
  productFolder = folder;
}

/** A path within Tickbird's own files. */
export function inProduct(...parts: string[]): string {
  return join(productFolder, ...parts);
}

export function productVersion(): string {
  return JSON.parse(Deno.readTextFileSync(inProduct("package.json"))).version;
}

export function bundledPluginFolders(): string[] {
  return pluginFoldersIn(inProduct("plugins"));
}

/** Where the build keeps this very code as one script, if it does. The packages leave tests out. */
export function compiledPath(built: string, { files }: PluginCopy): string {
  const code = [...files].filter(([path]) => /(?<!_test)\.ts$/.test(path));
  return join(built, `plugin-${hashOfFiles(new Map(code))}.js`);
}

/** Tickbird's own registry always counts, since it lists the bundled Tasks. */
export function registriesWith(registry: string | undefined): string[] {
  return [
    ...new Set([inProduct("registry"), ...registry ? [resolve(registry)] : []]),
  ];
}

export function defaultStateFolder(): string {
  if (Deno.uid() === 0) return "/var/lib/tickbird";
  return join(
    Deno.env.get("XDG_STATE_HOME") || join(homedir(), ".local/state"),
    "tickbird",
  );
}

export function cacheFolder(): string {
  return join(
    Deno.env.get("XDG_CACHE_HOME") || join(homedir(), ".cache"),
    "tickbird",
  );
}
