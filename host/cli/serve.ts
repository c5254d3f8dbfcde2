import { join } from "node:path";
import { becomeBroker } from "../launch/become_broker.ts";
import { build } from "../launch/build.ts";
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
    async run(flags) {
      checkMachine();
      becomeBroker(settingsFrom(flags), await build());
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
      // In this process, which must outlast the broker to throw the machine away.
      const { launch } = await import("../launch/launch.ts");
      await launch(
        { ...settings, root, dev, state, practice: true },
        await build(),
      );
    },
  }),
};
