import { Problem } from "../../plugins/sdk/problem.ts";
import { writeEditorFiles } from "../authoring/editor_files.ts";
import { defineCommand, folderOf } from "./command.ts";

export const commands = {
  "plugin test": defineCommand({
    summary: "Runs a plugin's tests with Tickbird's own runtime.",
    takes: "DIR",
    flags: {},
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
