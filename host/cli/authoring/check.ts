import { join } from "node:path";
import { decodeText } from "../../../resources/mod.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { plain, print } from "../console/terminal.ts";
import {
  MANIFEST_FILE,
  type PluginCopy,
  toPlugin,
} from "../../broker/plugin_store/discover.ts";
import { namesOf, shortNameOf } from "../../shared/basics/names.ts";
import { readFolder } from "../../broker/files/read_folder.ts";
import { registryEntries } from "../../broker/plugin_store/task_folders.ts";
import { checkManifest } from "./check_manifest.ts";
import { checkResources } from "./check_resources.ts";
import { checkTypes } from "./check_types.ts";
import { type Finding, lineOfPath } from "./finding.ts";
import { type Code, inspectCode } from "./inspect_code.ts";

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
  const pages = [
    ...Object.keys(manifest.categories),
    ...short,
    ...namesOf(plugin, "tree").map(shortNameOf),
  ];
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
      .map((name) => {
        const file = `task/${name}P.properties`;
        const message = `mod.ts defines no Task ${name}`;
        return files.has(file)
          ? { file, line: 1, message }
          : inManifest(["tasks", name], message);
      }),
    ...code.tasks.filter((name) => !short.includes(name)).map((name) =>
      inCode(
        name,
        `there is no task/${name}P.properties, and the manifest lists no Task ${name}`,
      )
    ),
    ...Object.entries(manifest.programs ?? {}).flatMap(([path, program]) =>
      (program.for ?? []).filter((name) => !pages.includes(name)).map((name) =>
        inManifest(
          ["programs", path, "for"],
          `there is no Category, Task or tree ${name}`,
        )
      )
    ),
    ...[...code.brokenTasks].map(([name, message]) => {
      const file = `task/${name}P.properties`;
      const lines = decodeText(files.get(file) ?? new Uint8Array()).split("\n");
      const product = /the product (\S+)/.exec(message)?.[1];
      const index = lines.findIndex((line) =>
        /ProductAttributes\d/i.test(line) && line.trim().endsWith(`${product}`)
      );
      return files.has(file)
        ? { file, line: Math.max(0, index) + 1, message }
        : inCode(name, message);
    }),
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

async function findingsOf(folder: string): Promise<Finding[]> {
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

/** Gives every fault that can be found in a plugin without giving it anything, and prints the warnings. */
export async function checkPlugin(folder: string): Promise<Finding[]> {
  const findings = await findingsOf(folder);
  for (const { file, line, message, isWarning } of findings) {
    if (isWarning) {
      print(plain(`${join(folder, file)}:${line}: warning: ${message}`));
    }
  }
  return findings.filter(({ isWarning }) => !isWarning);
}
