import { ResourceError } from "../../../resources/mod.ts";
import { ResourceSets } from "../../../resources/resource_sets.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { encodeFiles } from "../../broker/files/read_folder.ts";
import type { PluginCopy } from "../../broker/plugin_store/discover.ts";
import { namesOf } from "../../shared/basics/names.ts";
import { readDefaultBundles } from "../launch/default_bundles.ts";
import { doubtAboutKey, faultOfKey } from "./check_key.ts";
import type { Finding } from "./finding.ts";
import type { Code } from "./inspect_code.ts";
import { type PlacedEntry, unreadKeys } from "./unread_keys.ts";

const BUNDLE_FILE =
  /^(?:(?<folder>.+)\/)?(?<owner>[^/]+?)P(?:_(?<locale>[a-z]{2,3}(?:_\w+)?))?\.properties$/;

function toFinding(
  error: unknown,
  { file, plugin }: { file: string; plugin: string },
): Finding {
  return error instanceof ResourceError && error.file
    ? {
      file: error.file.slice(plugin.length + 1),
      line: error.line ?? 1,
      message: [error.key, error.reason].filter(Boolean).join(": "),
    }
    : { file, line: 1, message: Problem.from(error).message };
}

/** The resources of one file. Throws if Tickbird would not, or could not, load it. */
function entriesOf(
  file: string,
  { plugin: { manifest, files }, sets, code }: {
    plugin: PluginCopy;
    sets: ResourceSets;
    code?: Code;
  },
): PlacedEntry[] {
  const { folder = "", owner, locale = "en" } =
    BUNDLE_FILE.exec(file)?.groups ?? {};
  if (!owner) {
    const reason =
      "it is never read, since its name does not end in P.properties";
    throw new Problem("invalid", reason);
  }
  const isUnlisted = folder === "category" && owner !== "Package" &&
    !(owner in manifest.categories);
  if (isUnlisted) {
    throw new Problem("invalid", `the manifest lists no Category ${owner}`);
  }
  const name = [manifest.name, ...folder ? folder.split("/") : [], owner].join(
    ".",
  );
  const around = {
    manifest,
    library: sets.library,
    code,
    names: ["task", "metatask", "tree"].flatMap((kind) =>
      namesOf({ manifest, files }, kind)
    ),
    folder,
    owner,
    resources: sets.of(name, locale),
  };
  return (sets.library.bundle(`${name}P`, locale)?.entries() ?? [])
    .filter((entry) => entry.file.endsWith(`/${file}`))
    .map((entry) => ({ file, entry, around }));
}

function findingAt(
  { file, entry: { key, line = 1 } }: PlacedEntry,
  reason: string,
): Finding {
  return { file, line, message: `${key}: ${reason}` };
}

function checkEntry(placed: PlacedEntry): Finding | undefined {
  const { file, entry: { key }, around } = placed;
  try {
    const value = around.resources.getString(key).trim();
    const fault = faultOfKey(key, value, around);
    if (fault) return findingAt(placed, fault);
    const doubt = doubtAboutKey(key, value, around);
    return doubt ? { ...findingAt(placed, doubt), isWarning: true } : undefined;
  } catch (error) {
    // A package's macro may be one that only the files above it define.
    return around.owner === "Package" && /not defined/.test(`${error}`)
      ? undefined
      : toFinding(error, { file, plugin: around.manifest.name });
  }
}

/** The faults of a plugin's resource files, and warnings of the keys that nothing reads. */
export function checkResources(
  plugin: PluginCopy,
  code: Code | undefined,
): Finding[] {
  const { manifest: { name }, files } = plugin;
  const sets = new ResourceSets(readDefaultBundles());
  sets.mount(name, encodeFiles(files));
  const findings: Finding[] = [];
  const placed: PlacedEntry[] = [];
  for (
    const file of files.keys().filter((file) => file.endsWith(".properties"))
  ) {
    try {
      placed.push(...entriesOf(file, { plugin, sets, code }));
    } catch (error) {
      findings.push(toFinding(error, { file, plugin: name }));
    }
  }
  const unread = new Set(unreadKeys(placed, files));
  for (const one of placed) {
    const finding = checkEntry(one);
    if (finding) findings.push(finding);
    else if (unread.has(one)) {
      findings.push({ ...findingAt(one, "nothing reads it"), isWarning: true });
    }
  }
  return findings;
}
