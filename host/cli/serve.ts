import { join, resolve } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import { launch, type Settings } from "../launch/launch.ts";
import {
  DEFAULT_LISTEN,
  parseListen,
  parsePublicUrl,
} from "../launch/listen_address.ts";
import {
  bundledPluginFolders,
  defaultStateFolder,
  inProduct,
} from "../launch/paths.ts";
import { fillPracticeMachine } from "../launch/practice.ts";
import { checkMachine } from "../launch/preflight.ts";
import { pluginFoldersIn } from "../registry/discover.ts";
import { defineCommand, folderOf, type ValuesOf } from "./command.ts";

const SHARED_FLAGS = {
  "listen": {
    value: "HOST:PORT",
    repeatable: true,
    help: `Where to listen; ${DEFAULT_LISTEN} unless set`,
  },
  "tls": { help: "Use TLS on loopback too; other addresses always do" },
  "cert": {
    value: "FILE",
    help: "A PEM certificate, in place of a self-signed one",
  },
  "key": { value: "FILE", help: "Its PEM key" },
  "public-url": {
    value: "URL",
    help: "Where people reach the server, as behind a proxy",
  },
  "state": {
    value: "DIR",
    help: "Where grants, keys and the audit log are kept",
  },
  "registry": {
    value: "DIR",
    help: "Where plugins, Task Groups and shelves are dropped",
  },
  "product": {
    value: "PACKAGE",
    help: "Use this package's TaskManagerP.properties",
  },
  "dev": {
    value: "DIR",
    repeatable: true,
    help: "Load this plugin without approval, and again on each save",
  },
} as const;

const SERVE_FLAGS = {
  ...SHARED_FLAGS,
  "root": {
    value: "DIR",
    help: "Administer this tree in place of the machine",
  },
  "allow-dispatcher": {
    help: "Let administrators run any command through rpc/dispatcher",
  },
} as const;

function settingsFrom(flags: ValuesOf<typeof SERVE_FLAGS>): Settings {
  const { cert, key, listen = [DEFAULT_LISTEN], "public-url": publicUrl } =
    flags;
  if (!cert !== !key) {
    throw new Problem("invalid", "--cert and --key go together");
  }
  const root = flags.root === undefined ? "/" : folderOf("--root", flags.root);
  return {
    listeners: listen.map((address) =>
      parseListen(address, !!(flags.tls || cert))
    ),
    certificate: cert && key ? { cert, key } : undefined,
    publicUrl: publicUrl && parsePublicUrl(publicUrl),
    state: resolve(flags.state ?? defaultStateFolder()),
    registry: flags.registry && resolve(flags.registry),
    root: root === "/" ? undefined : root,
    product: flags.product,
    dev: flags.dev?.map((path) => folderOf("--dev", path)) ?? [],
    practice: false,
    allowDispatcher: !!flags["allow-dispatcher"],
  };
}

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
    flags: SHARED_FLAGS,
    async run(flags) {
      checkMachine();
      const settings = settingsFrom(flags);
      const scratch = Deno.realPathSync(
        Deno.makeTempDirSync({ prefix: "tickbird-demo-" }),
      );
      try {
        Deno.chmodSync(scratch, 0o711);
        const root = join(scratch, "machine");
        const dev = [
          ...pluginFoldersIn(inProduct("examples")),
          ...settings.dev,
        ];
        await fillPracticeMachine(root, [...bundledPluginFolders(), ...dev]);
        const state = flags.state ? settings.state : join(scratch, "state");
        await launch({ ...settings, root, dev, state, practice: true });
      } finally {
        Deno.removeSync(scratch, { recursive: true });
      }
    },
  }),
};
