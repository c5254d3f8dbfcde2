import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { pluginFoldersIn } from "../../broker/plugin_store/discover.ts";

const productFolder = fileURLToPath(new URL("../../..", import.meta.url));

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
