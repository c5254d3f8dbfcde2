import { join } from "node:path";
import { launch } from "../launch/launch.ts";
import { bundledPluginFolders, inProduct } from "../launch/paths.ts";
import { fillPracticeMachine } from "../launch/practice.ts";
import { checkMachine } from "../launch/preflight.ts";
import { temporaryFolder } from "../launch/temporary_folder.ts";
import { pluginFoldersIn } from "../registry/discover.ts";
import { defineCommand } from "./command.ts";
import { DEMO_FLAGS, SERVE_FLAGS, settingsFrom } from "./serve_flags.ts";

export const commands = {
  serve: defineCommand({
    summary: "Runs the console, and prints a link to sign in with.",
    flags: SERVE_FLAGS,
    run(flags) {
      checkMachine();
      return launch(settingsFrom(flags));
    },
  }),
  demo: defineCommand({
    summary:
      "Runs the console on a practice machine, which is thrown away afterwards.",
    flags: DEMO_FLAGS,
    ignoresConfiguration: true,
    async run(flags) {
      checkMachine();
      const settings = settingsFrom(flags);
      using scratch = temporaryFolder("demo");
      Deno.chmodSync(scratch.path, 0o711);
      const root = join(scratch.path, "machine");
      const dev = [
        ...pluginFoldersIn(inProduct("examples")),
        ...settings.dev,
      ];
      await fillPracticeMachine(root, [...bundledPluginFolders(), ...dev]);
      const state = flags.state ? settings.state : join(scratch.path, "state");
      await launch({ ...settings, root, dev, state, practice: true });
    },
  }),
};
