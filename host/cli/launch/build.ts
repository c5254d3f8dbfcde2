import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { readPlugin } from "../../broker/plugin_store/discover.ts";
import { entriesOf, readFolder } from "../../broker/files/read_folder.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import {
  bundledPluginFolders,
  cacheFolder,
  inProduct,
} from "../places/paths.ts";
import { quickModule } from "./quick_module.ts";
import { compiledPath } from "../../broker/confinement/stage.ts";

const SOURCES = ["host", "plugins", "resources", "ui"];
/** Where a package keeps the bundles that it was made with. */
export const PREBUILT = "built";
const KEEP_MS = DAY_MS;

/**
 * Every process runs from a bundle, because the unprivileged ones may not be able to read the
 * checkout. What runs as root is left unminified, so that an administrator can read it.
 */
const BUNDLES: Readonly<Record<string, [entry: string, ...flags: string[]]>> = {
  "broker.js": ["host/broker/main.ts"],
  "helper.js": ["host/broker/helpers/main.ts"],
  "pam_helper.js": ["host/broker/sessions/pam_helper.ts"],
  "landlock_helper.js": ["host/broker/confinement/landlock_helper.ts"],
  "front.js": ["host/front/main.ts", "--minify"],
  "sandbox.js": ["host/sandbox/main.ts", "--minify", "--format=cjs"],
  "passkeys.js": ["host/sandbox/passkeys/main.ts", "--minify"],
  "assets/app.js": ["ui/main.tsx", "--minify", "--platform=browser"],
  "assets/uplot.js": ["ui/timeline/uplot.ts", "--minify", "--platform=browser"],
  "assets/app.css": ["ui/style/main.css", "--minify", "--platform=browser"],
};

function hashOfSources(): string {
  const hash = createHash("sha256").update(Deno.version.deno);
  for (const file of ["deno.json", "deno.lock"]) {
    hash.update(Deno.readFileSync(inProduct(file)));
  }
  for (const folder of SOURCES) {
    for (const [path, bytes] of readFolder(inProduct(folder))) {
      if (!path.endsWith("_test.ts")) {
        hash.update(`${folder}/${path}\0`).update(bytes);
      }
    }
  }
  return hash.digest("hex").slice(0, 20);
}

async function bundle(
  entries: readonly string[],
  flags: readonly string[],
): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "bundle",
      "--quiet",
      // Deno does not look for it under node_modules, where npm installs Tickbird.
      `--config=${inProduct("deno.json")}`,
      ...flags,
      ...entries,
    ],
    cwd: inProduct(),
    env: { NO_COLOR: "1" },
  }).output();
  if (success) return;
  throw new Problem(
    "failed",
    `Cannot build ${entries.join(", ")}: ${
      new TextDecoder().decode(stderr).trim()
    }`,
  );
}

async function quickenSandbox(path: string): Promise<void> {
  const exports = Object.keys(await import("../../../plugins/sdk/mod.ts"));
  Deno.writeTextFileSync(
    path,
    quickModule(Deno.readTextFileSync(path), { name: "tickbird", exports }),
  );
}

/** Spares each of them a third of its first start, which Deno would spend on its TypeScript. */
async function compileBundledPlugins(built: string): Promise<void> {
  const folders = bundledPluginFolders();
  const output = join(built, "output");
  await bundle(
    folders.map((folder) => join(folder, "mod.ts")),
    ["--external=@tickbird/sdk", `--outdir=${output}`],
  );
  for (const folder of folders) {
    const copy = readPlugin(folder);
    if (copy instanceof Problem) continue;
    Deno.renameSync(
      join(output, basename(folder), "mod.js"),
      compiledPath(built, copy.files),
    );
  }
  Deno.removeSync(output, { recursive: true });
}

function removeOldBuilds(): void {
  for (const { name } of entriesOf(cacheFolder())) {
    const path = join(cacheFolder(), name);
    const age = Date.now() - (Deno.statSync(path).mtime?.getTime() ?? 0);
    if (age <= KEEP_MS) continue;
    // A server or a guard that still runs from this build holds a lock on its helper.
    const script = join(path, "helper.js");
    using file = existsSync(script) ? Deno.openSync(script) : undefined;
    if (file?.tryLockSync(true) ?? true) {
      Deno.removeSync(path, { recursive: true });
    }
  }
}

/** The folder that holds the bundles of these very sources. They are built if need be. */
export async function build(): Promise<string> {
  if (existsSync(inProduct(PREBUILT))) return inProduct(PREBUILT);
  const folder = join(cacheFolder(), hashOfSources());
  if (existsSync(folder)) return folder;
  Deno.mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 });
  removeOldBuilds();
  const draft = Deno.makeTempDirSync({ dir: cacheFolder(), prefix: "draft-" });
  try {
    // One at a time: the first downloads the bundler, which several at once would race for.
    for (const [output, [entry, ...flags]] of Object.entries(BUNDLES)) {
      await bundle([entry], [
        ...flags,
        `--output=${join(draft, output)}`,
      ]);
    }
    await compileBundledPlugins(draft);
    await quickenSandbox(join(draft, "sandbox.js"));
    Deno.renameSync(draft, folder);
  } catch (error) {
    Deno.removeSync(draft, { recursive: true });
    // Another server may have finished the same build first.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
