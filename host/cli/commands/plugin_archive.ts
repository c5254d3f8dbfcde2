// Moving a plugin as one file.
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  type PluginCopy,
  readPlugin,
} from "../../broker/plugin_store/discover.ts";
import { pack, unpack } from "../authoring/archive.ts";
import { install } from "../authoring/install.ts";
import { defineCommand, folderOf } from "../console/command.ts";
import { plain, print } from "../console/terminal.ts";
import { FLAGS, openInstallation } from "./plugin.ts";
import { UNUSED } from "./plugin_authoring.ts";

/** Puts what was being done before the reason why it failed. */
async function attempt<Result>(
  what: string,
  action: () => Promise<Result>,
): Promise<Result> {
  try {
    return await action();
  } catch (error) {
    const { code, message } = Problem.from(error);
    throw new Problem(
      code,
      plain(`Cannot ${what}: ${message.replace(/ \(os error \d+\)/, "")}`),
    );
  }
}

/** The file may not go into the plugin's own folder, whose hash it would change. */
function outputFor({ manifest, source }: PluginCopy, wanted?: string): string {
  const isInside = (path: string): boolean =>
    `${folderOf("--output", dirname(resolve(path)))}/`.startsWith(`${source}/`);
  const name = `${manifest.name}-${
    manifest.version.replace(/[^\w.+~-]+/g, "_")
  }.tar.gz`;
  if (wanted === undefined) {
    return isInside(name) ? join(dirname(source), name) : name;
  }
  const path = existsSync(wanted) && Deno.statSync(wanted).isDirectory
    ? join(wanted, name)
    : wanted;
  if (!isInside(path)) return path;
  throw new Problem(
    "invalid",
    `${path} would become part of the plugin; give --output a place outside it`,
  );
}

function titleOf({ manifest }: PluginCopy): string {
  return plain(`${manifest.name} ${manifest.version}`);
}

export const commands = {
  "plugin pack": defineCommand({
    summary: "Writes a plugin as one file, and shows its hash.",
    takes: "DIR",
    flags: {
      ...UNUSED,
      output: {
        value: "FILE",
        help: "Where to write it; NAME-VERSION.tar.gz unless set",
      },
    },
    notes: "Hidden files are left out.",
    run: (flags, [folder = ""]) =>
      attempt(`pack ${folder}`, async () => {
        const copy = readPlugin(folderOf("DIR", folder));
        if (copy instanceof Problem) throw copy;
        const file = outputFor(copy, flags.output);
        Deno.writeFileSync(file, await pack(copy));
        print(`Packed ${titleOf(copy)} as ${file}\nHash: ${copy.hash}`);
      }),
  }),
  "plugin install": defineCommand({
    summary:
      "Puts a packed plugin, or its update, into the registry to await approval.",
    takes: "FILE",
    flags: FLAGS,
    run: (flags, [file = ""]) =>
      attempt(`install ${file}`, async () => {
        if (!existsSync(file)) {
          throw new Problem("invalid", "there is no such file");
        }
        if (Deno.statSync(file).isDirectory) {
          throw new Problem(
            "invalid",
            "it is a folder; tickbird plugin pack makes a file of one",
          );
        }
        const copy = await unpack(Deno.openSync(file).readable);
        using installation = openInstallation(flags);
        const folder = install(copy, installation);
        const { name } = copy.manifest;
        const approved = installation.standings.find((one) => one.name === name)
          ?.approved;
        print(`Installed ${titleOf(copy)} in ${folder}\nHash: ${copy.hash}`);
        print(
          approved?.hash === copy.hash
            ? "This very content is already approved."
            : `None of it runs until you approve it: tickbird plugin approve ${name}`,
        );
      }),
  }),
};
