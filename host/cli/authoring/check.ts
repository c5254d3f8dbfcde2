import { join } from "node:path";
import { decodeText, ResourceError } from "../../../resources/mod.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { readDefaultBundles } from "../launch/default_bundles.ts";
import {
  MANIFEST_FILE,
  type PluginCopy,
  toPlugin,
} from "../../broker/plugin_store/discover.ts";
import { namesIn, shortNameOf } from "../../shared/basics/names.ts";
import { encodeFiles, readFolder } from "../../broker/files/read_folder.ts";
import { ResourceSets } from "../../../resources/resource_sets.ts";
import { registryEntries } from "../../broker/plugin_store/task_folders.ts";
import { faultOfKey } from "./check_key.ts";
import { checkManifest } from "./check_manifest.ts";
import { checkTypes } from "./check_types.ts";
import { type Finding, lineOfPath } from "./finding.ts";
import { type Code, inspectCode } from "./inspect_code.ts";

const BUNDLE_FILE =
  /^(?:(?<folder>.+)\/)?(?<owner>[^/]+?)P(?:_(?<locale>[a-z]{2,3}(?:_\w+)?))?\.properties$/;

function namesOf({ manifest, files }: PluginCopy, folder: string): string[] {
  return namesIn(manifest.name, { folder, paths: files.keys() });
}

function checkResources(plugin: PluginCopy, code: Code | undefined): Finding[] {
  const { manifest, files } = plugin;
  const sets = new ResourceSets(
    readDefaultBundles(),
  );
  sets.mount(manifest.name, encodeFiles(files));
  const names = ["task", "metatask", "tree"].flatMap((folder) =>
    namesOf(plugin, folder)
  );
  const toFinding = (error: unknown, file: string): Finding =>
    error instanceof ResourceError && error.file
      ? {
        file: error.file.slice(manifest.name.length + 1),
        line: error.line ?? 1,
        message: [error.key, error.reason].filter(Boolean).join(": "),
      }
      : { file, line: 1, message: Problem.from(error).message };

  return [...files.keys()].filter((file) => file.endsWith(".properties"))
    .flatMap((file) => {
      const { folder = "", owner, locale = "en" } =
        BUNDLE_FILE.exec(file)?.groups ?? {};
      if (!owner) {
        return [{
          file,
          line: 1,
          message:
            "it is never read, since its name does not end in P.properties",
        }];
      }
      if (
        folder === "category" && owner !== "Package" &&
        !(owner in manifest.categories)
      ) {
        return [{
          file,
          line: 1,
          message: `the manifest lists no Category ${owner}`,
        }];
      }
      try {
        const name = [manifest.name, ...folder ? folder.split("/") : [], owner]
          .join(".");
        const resources = sets.of(name, locale);
        const around = {
          manifest,
          library: sets.library,
          code,
          names,
          folder,
          owner,
          resources,
        };
        const entries = [
          ...sets.library.bundle(`${name}P`, locale)?.entries() ?? [],
        ].filter((entry) => entry.file.endsWith(`/${file}`));
        return entries.flatMap(({ key, line = 1 }) => {
          try {
            const fault = faultOfKey(
              key,
              resources.getString(key).trim(),
              around,
            );
            return fault ? [{ file, line, message: `${key}: ${fault}` }] : [];
          } catch (error) {
            // A package's macro may be one that only the files above it define.
            return owner === "Package" && /not defined/.test(`${error}`)
              ? []
              : [toFinding(error, file)];
          }
        });
      } catch (error) {
        return [toFinding(error, file)];
      }
    });
}

/** Whatever the manifest and the files promise, the code must have, and the other way round. */
function checkAgreement(plugin: PluginCopy, code: Code): Finding[] {
  const { manifest, files, source } = plugin;
  const [json, entry] = [MANIFEST_FILE, "mod.ts"].map((file) =>
    decodeText(files.get(file) ?? new Uint8Array())
  );
  const inManifest = (path: string[], message: string): Finding => ({
    file: MANIFEST_FILE,
    line: lineOfPath(json ?? "", path),
    message,
  });
  const inCode = (name: string, message: string): Finding => (
    {
      file: "mod.ts",
      line: entry?.slice(0, Math.max(0, entry.lastIndexOf(name))).split("\n")
        .length ?? 1,
      message,
    }
  );
  const tasks = namesOf(plugin, "task");
  const short = tasks.map(shortNameOf);
  return [
    ...Object.keys(manifest.categories).filter((name) =>
      !(name in code.categories)
    )
      .map((name) =>
        inManifest(["categories", name], `mod.ts defines no Category ${name}`)
      ),
    ...Object.keys(code.categories).filter((name) =>
      !(name in manifest.categories)
    )
      .map((name) => inCode(name, `the manifest lists no Category ${name}`)),
    ...short.filter((name) => !code.tasks.includes(name))
      .map((name) => ({
        file: `task/${name}P.properties`,
        line: 1,
        message: `mod.ts defines no Task ${name}`,
      })),
    ...code.tasks.filter((name) => !short.includes(name)).map((name) =>
      inCode(name, `there is no task/${name}P.properties`)
    ),
    ...Object.entries(manifest.classes).flatMap(([className, actions]) =>
      Object.entries(actions).flatMap(([action, rule]) => {
        const fault = !code.actions.get(className)?.includes(action)
          ? `mod.ts defines no action ${action} of ${className}`
          : "task" in rule && !short.includes(rule.task) &&
            `there is no Task ${rule.task}`;
        return fault ? [inManifest(["classes", className, action], fault)] : [];
      })
    ),
    ...registryEntries([], [plugin]).filter(({ task }) =>
      task.startsWith(`${manifest.name}.`) && !tasks.includes(task)
    )
      .map(({ file, task }) => ({
        file: file.slice(join(source, "/").length),
        line: 1,
        message: `there is no Task ${task}`,
      })),
  ];
}

/** Every fault that can be found in a plugin without giving it anything. */
export async function checkPlugin(folder: string): Promise<Finding[]> {
  const files = readFolder(folder);
  const { manifest, findings } = checkManifest(files.get(MANIFEST_FILE));
  if (!files.has("mod.ts")) {
    return [...findings, {
      file: "mod.ts",
      line: 1,
      message: "there is no such file",
    }];
  }
  findings.push(...await checkTypes(folder));
  if (!manifest || findings.some(({ message }) => message.startsWith("api:"))) {
    return findings;
  }

  const plugin = toPlugin(folder, files);
  const code = await inspectCode(plugin).catch((error) => {
    const message = Problem.from(error).message.replace(/\s+/g, " ");
    const [, file = "mod.ts", line = 1] =
      /(\S+\.[jt]s):(\d+):\d+/.exec(message) ?? [];
    findings.push({ file, line: Number(line), message });
    return undefined;
  });
  const all = [
    ...findings,
    ...code ? checkAgreement(plugin, code) : [],
    ...checkResources(plugin, code),
  ];
  return [
    ...new Map(all.map((finding) => [JSON.stringify(finding), finding]))
      .values(),
  ];
}
