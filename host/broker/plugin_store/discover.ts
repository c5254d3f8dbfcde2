import { existsSync } from "node:fs";
import { join } from "node:path";
import { API_VERSION, Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DISPATCHER } from "../../shared/basics/built_in.ts";
import { parse } from "../../shared/pipes/parse.ts";
import {
  entriesOf,
  type Files,
  hashOfFiles,
  readFolder,
} from "../files/read_folder.ts";
import { isUtf8 } from "node:buffer";

export const MANIFEST_FILE = "plugin.json";

const HOST_NAMES = ["tickbird.icon", DISPATCHER];
const HOST_CLASS =
  /^(events\/|rpc\/(?!settings$)|sysadm\/(items|tasks|views)$)/;

/** A plugin as it was read at one moment. Later edits to its folder do not reach this copy. */
export interface PluginCopy {
  readonly source: string;
  readonly manifest: Manifest;
  readonly files: Files;
  /** Of its whole content. */
  readonly hash: string;
}

/** The subfolders that hold a manifest. */
export function pluginFoldersIn(folder: string): string[] {
  return entriesOf(folder).filter(({ name }) => !name.startsWith(".")).map((
    { name },
  ) => join(folder, name))
    .filter((path) => existsSync(join(path, MANIFEST_FILE)));
}

/**
 * Decodes a JSON file however an editor saved it. JSON starts with an ASCII character, so in UTF-16
 * its first two bytes are a byte order mark or hold a zero.
 */
export function decodeJsonFile(bytes: Uint8Array): string {
  const decodeAs = (encoding: string): string =>
    new TextDecoder(encoding).decode(bytes);
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return decodeAs("utf-16le");
  if (first === 0xfe || first === 0) return decodeAs("utf-16be");
  const hasUtf8Mark = first === 0xef;
  return decodeAs(hasUtf8Mark || isUtf8(bytes) ? "utf-8" : "windows-1252");
}

function parseManifest(bytes: Uint8Array | undefined, path: string): Manifest {
  if (!bytes) throw new Problem("notFound", `${path}: there is no such file`);
  let json: { api?: unknown } | null;
  try {
    json = JSON.parse(decodeJsonFile(bytes));
  } catch (error) {
    throw new Problem("invalid", `${path}: ${Problem.from(error).message}`);
  }
  // Checked first, since a later API's manifest may have keys that this one does not know.
  if (typeof json?.api === "number" && json.api > API_VERSION) {
    const sentence =
      `it asks for api ${json.api}, and this Tickbird serves api ${API_VERSION}`;
    throw new Problem("invalid", `${path}: ${sentence}`, { field: "api" });
  }
  const manifest = parse(Manifest, json, path);
  const { commands, queries } = manifest.permissions;
  for (const [name, { look }] of Object.entries(commands)) {
    if (look === undefined || Object.hasOwn(queries, look)) continue;
    const field = `permissions.commands.${name}.look`;
    throw new Problem(
      "invalid",
      `${path}: ${field}: there is no query ${look}`,
      { field },
    );
  }
  return manifest;
}

export function toPlugin(source: string, files: Files): PluginCopy {
  const manifest = parseManifest(
    files.get(MANIFEST_FILE),
    join(source, MANIFEST_FILE),
  );
  if (!files.has("mod.ts")) {
    throw new Problem(
      "invalid",
      `${join(source, "mod.ts")}: there is no such file`,
    );
  }
  return { source, manifest, files, hash: hashOfFiles(files) };
}

/** The plugin in a folder, or why there is none. */
export function readPlugin(source: string): PluginCopy | Problem {
  try {
    return toPlugin(source, readFolder(source));
  } catch (error) {
    return Problem.from(error);
  }
}

function canShare(className: string, a: Manifest, b: Manifest): boolean {
  return [a, b].every(({ sharedClasses }) =>
    sharedClasses.includes(className)
  ) &&
    !Object.keys(a.classes[className] ?? {}).some((action) =>
      Object.hasOwn(b.classes[className] ?? {}, action)
    );
}

/** Why a plugin cannot be loaded beside others, if it cannot. */
export function clashOf(
  { manifest, source }: PluginCopy,
  others: readonly PluginCopy[],
): Problem | undefined {
  const nests = (a: string, b: string): boolean => `${a}.`.startsWith(`${b}.`);
  const rival = [...HOST_NAMES, ...others.map((other) => other.manifest.name)]
    .find((name) => nests(manifest.name, name) || nests(name, manifest.name));
  const serverOf = (name: string): string | undefined =>
    HOST_CLASS.test(name)
      ? "Tickbird itself"
      : others.find((other) =>
        name in other.manifest.classes &&
        !canShare(name, manifest, other.manifest)
      )?.manifest.name;
  const taken = Object.keys(manifest.classes).find(serverOf);
  const reason = rival
    ? `its name clashes with the plugin ${rival}`
    : taken && `${serverOf(taken)} already serves ${taken}`;
  return reason
    ? new Problem("conflict", `${join(source, MANIFEST_FILE)}: ${reason}`)
    : undefined;
}
