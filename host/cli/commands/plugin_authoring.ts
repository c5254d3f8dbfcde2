import { join, resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { checkPlugin } from "../authoring/check.ts";
import { writeEditorFiles } from "../authoring/editor_files.ts";
import { scaffold } from "../authoring/scaffold.ts";
import { defineCommand, folderOf } from "../console/command.ts";
import { plain, print } from "../console/terminal.ts";

/** Taken so that one set of flags can be given to every `plugin` command. */
export const UNUSED = {
  state: { value: "DIR", help: "Not used here" },
  registry: { value: "DIR", help: "Not used here" },
} as const;

export const commands = {
  "plugin new": defineCommand({
    summary: "Writes a working plugin, named after its folder.",
    takes: "DIR",
    flags: UNUSED,
    run(_, [folder = ""]) {
      print(
        `Wrote the plugin ${
          scaffold(resolve(folder))
        }. To see it: tickbird demo --dev ${folder}`,
      );
    },
  }),
  "plugin check": defineCommand({
    summary: "Reports the faults in a plugin's types, manifest and resources.",
    takes: "DIR",
    flags: UNUSED,
    notes: "The plugin's code is loaded in a sandbox that is granted nothing.",
    async run(_, [folder = ""]) {
      const findings = await checkPlugin(folderOf("DIR", folder));
      for (const { file, line, message } of findings) {
        print(plain(`${join(folder, file)}:${line}: ${message}`));
      }
      if (findings.length > 0) {
        throw new Problem(
          "failed",
          `${folder} has ${findings.length} fault(s)`,
        );
      }
      print(`${folder} has no faults.`);
    },
  }),
  "plugin types": defineCommand({
    summary:
      "Points a plugin's folder at this Tickbird's types, as after cloning it.",
    takes: "DIR",
    flags: UNUSED,
    run: (_, [folder = ""]) => writeEditorFiles(folderOf("DIR", folder)),
  }),
  "plugin test": defineCommand({
    summary: "Runs a plugin's tests with Tickbird's own runtime.",
    takes: "DIR",
    flags: UNUSED,
    notes: "Tests are not sandboxed: they can do whatever you can.",
    async run(_, [folder = ""]) {
      const cwd = folderOf("DIR", folder);
      writeEditorFiles(cwd);
      const { success } = await new Deno.Command(Deno.execPath(), {
        args: ["test", "--allow-all"],
        cwd,
        env: { TICKBIRD_CONFIG: "" },
      }).spawn().status;
      if (!success) {
        throw new Problem("failed", `The tests of ${folder} failed`);
      }
    },
  }),
};
