import { join } from "node:path";
import { becomeBroker } from "../launch/become_broker.ts";
import { bundledPluginFolders, inProduct } from "../places/paths.ts";
import { fillPracticeMachine } from "../launch/practice.ts";
import { checkMachine } from "../launch/preflight.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";
import { pluginFoldersIn } from "../../broker/plugin_store/discover.ts";
import { defineCommand } from "../console/command.ts";
import {
  DEMO_FLAGS,
  SERVE_FLAGS,
  settingsFrom,
} from "../settings/serve_flags.ts";
import { brokerSettings } from "../launch/broker_settings.ts";

export const commands = {
  serve: defineCommand({
    summary: "Runs the console, and prints a link to sign in with.",
    flags: SERVE_FLAGS,
    async run(flags) {
      checkMachine();
      becomeBroker(await brokerSettings(settingsFrom(flags)));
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
      // The broker runs inside this process, which removes the practice machine when it ends.
      const { launch } = await import("../../broker/launch.ts");
      await launch(
        await brokerSettings({ ...settings, root, dev, state, practice: true }),
      );
    },
  }),
};
