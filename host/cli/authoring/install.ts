// Puts a plugin into a registry, where it awaits approval like a folder that was copied there.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  clashOf,
  type PluginCopy,
  pluginFoldersIn,
  readPlugin,
} from "../../broker/plugin_store/discover.ts";
import type { Standing } from "../../broker/plugin_store/standing.ts";
import { writeFolder } from "./archive.ts";

interface Destination {
  readonly registry: string;
  readonly standings: readonly Standing[];
}

function refuse(reason: string): never {
  throw new Problem("conflict", reason);
}

function entryAt(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** The folder that holds an earlier version, whatever it is called, or else one named after the plugin. */
function folderFor(name: string, { registry, standings }: Destination): string {
  const holders = pluginFoldersIn(registry).filter((folder) => {
    const copy = readPlugin(folder);
    return !(copy instanceof Problem) && copy.manifest.name === name;
  });
  const known = standings.find((standing) => standing.name === name)?.source;
  const earlier = holders.find((folder) => folder === known) ?? holders[0];
  if (earlier) return earlier;
  const folder = join(registry, name);
  if (entryAt(folder)) {
    refuse(`${folder} holds something else; move that away first`);
  }
  return folder;
}

/** Writes the folder beside its place and renames it, so the server never sees half a plugin. */
function replace(folder: string, copy: PluginCopy, registry: string): void {
  const scratch = Deno.makeTempDirSync({ dir: registry, prefix: ".install-" });
  const [fresh, old] = [join(scratch, "new"), join(scratch, "old")];
  try {
    writeFolder(fresh, copy.files);
    if (entryAt(folder)) Deno.renameSync(folder, old);
    Deno.renameSync(fresh, folder);
  } catch (error) {
    if (entryAt(old) && !entryAt(folder)) Deno.renameSync(old, folder);
    throw error;
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

/** Gives the folder that now holds the plugin. If it throws, the registry is as it was. */
export function install(copy: PluginCopy, destination: Destination): string {
  const { registry, standings } = destination;
  const { name } = copy.manifest;
  const others = standings
    .filter((other) => other.origin !== "registry" || other.name !== name)
    .flatMap(({ approved, offered }) => approved ?? offered ?? []);
  const clash = clashOf(copy, others);
  if (clash) throw clash;
  const folder = folderFor(name, destination);
  if (entryAt(folder)?.isSymlink || existsSync(join(folder, ".git"))) {
    refuse(
      `${folder} is a link or a Git checkout, which may hold someone's work; move it away first`,
    );
  }
  Deno.mkdirSync(registry, { recursive: true });
  replace(folder, copy, registry);
  return folder;
}
