import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { inProduct } from "../places/paths.ts";

/** Hidden, so that it is no part of what is approved. It holds this machine's paths. */
const FOLDER = ".tickbird";

function writeJson(path: string, value: unknown): void {
  Deno.writeTextFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}

/** A Deno configuration under which a plugin anywhere finds this Tickbird's SDK. */
export function sdkConfiguration(): {
  imports: Record<string, string>;
  compilerOptions: unknown;
} {
  const { imports } = JSON.parse(Deno.readTextFileSync(inProduct("deno.json")));
  const urlOf = (path: string): string => pathToFileURL(inProduct(path)).href;
  return {
    imports: {
      "@tickbird/sdk": urlOf("plugins/sdk/mod.ts"),
      "@tickbird/sdk/testing": urlOf("host/cli/authoring/test_kit.ts"),
      "zod": imports.zod,
    },
    compilerOptions: { strict: true, lib: ["deno.window", "esnext"] },
  };
}

/** Points editors and `deno test` at the SDK's types and the manifest's JSON Schema. */
export function writeEditorFiles(plugin: string): void {
  const { imports, compilerOptions } = sdkConfiguration();
  const folder = join(plugin, FOLDER);
  Deno.mkdirSync(folder, { recursive: true });
  Deno.writeTextFileSync(join(folder, ".gitignore"), "*\n");
  writeJson(join(folder, "imports.json"), { imports });
  writeJson(
    join(folder, "plugin.schema.json"),
    z.toJSONSchema(Manifest, { io: "input", target: "draft-7" }),
  );
  const config = join(plugin, "deno.json");
  if (!existsSync(config)) {
    writeJson(config, {
      importMap: `./${FOLDER}/imports.json`,
      lock: false,
      compilerOptions,
    });
  }
}
