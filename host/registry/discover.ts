import { existsSync } from "node:fs";
import { join } from "node:path";
import { API_VERSION, Manifest } from "../../plugins/sdk/manifest.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { parse } from "../wire/parse.ts";
import { entriesOf, type Files, readFolder } from "./read_folder.ts";

export const MANIFEST_FILE = "plugin.json";

/** A plugin as it was read at one moment. Later edits to its folder do not reach this copy. */
export interface PluginCopy {
  readonly source: string;
  readonly manifest: Manifest;
  readonly files: Files;
}

/** The subfolders that hold a manifest. */
export function pluginFoldersIn(folder: string): string[] {
  return entriesOf(folder).map(({ name }) => join(folder, name))
    .filter((path) => existsSync(join(path, MANIFEST_FILE)));
}

function parseManifest(bytes: Uint8Array | undefined, path: string): Manifest {
  if (!bytes) throw new Problem("notFound", `${path}: there is no such file`);
  let json: { api?: unknown } | null;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new Problem("invalid", `${path}: ${Problem.from(error).message}`);
  }
  // Checked first, since a later API's manifest may have keys that this one does not know.
  if (typeof json?.api === "number" && json.api > API_VERSION) {
    const sentence =
      `it asks for api ${json.api}, and this Tickbird serves api ${API_VERSION}`;
    throw new Problem("invalid", `${path}: ${sentence}`);
  }
  return parse(Manifest, json, path);
}

export function readPlugin(source: string): PluginCopy {
  const files = readFolder(source);
  const manifest = parseManifest(
    files.get(MANIFEST_FILE),
    join(source, MANIFEST_FILE),
  );
  if (!files.has("mod.ts")) {
    throw new Problem("invalid", `${source}: there is no mod.ts`);
  }
  return { source, manifest, files };
}

/** Why two plugins cannot both be loaded, if they cannot. */
function clash(one: Manifest, other: Manifest): string | undefined {
  const nests = (a: string, b: string): boolean => `${a}.`.startsWith(`${b}.`);
  if (nests(one.name, other.name) || nests(other.name, one.name)) {
    return `its name clashes with the plugin ${other.name}`;
  }
  const taken = Object.keys(one.classes).find((name) => name in other.classes);
  return taken && `the plugin ${other.name} already serves ${taken}`;
}

/** Reads the plugins in order. A broken one is reported, and harms no other. */
export function readPlugins(
  sources: readonly string[],
  onBroken: (problem: Problem) => void,
): PluginCopy[] {
  const plugins: PluginCopy[] = [];
  for (const source of sources) {
    try {
      const plugin = readPlugin(source);
      const reason = plugins.map(({ manifest }) =>
        clash(plugin.manifest, manifest)
      ).find(Boolean);
      if (reason) {
        throw new Problem(
          "conflict",
          `${join(source, MANIFEST_FILE)}: ${reason}`,
        );
      }
      plugins.push(plugin);
    } catch (error) {
      onBroken(Problem.from(error));
    }
  }
  return plugins;
}
