import { basename, dirname, join } from "node:path";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { inProduct } from "../places/paths.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import { entriesOf, readFolder } from "../../broker/files/read_folder.ts";
import { writeEditorFiles } from "./editor_files.ts";

const TEMPLATE_SUFFIX = ".template";

/** A folder such as `org.example.backup` names its plugin; a plain `backup` gives `local.backup`. */
function namesFor(folder: string): Record<string, string> {
  const base = basename(folder).replace(/[^\w.-]+/g, "-");
  const plugin = base.includes(".") ? base : `local.${base}`;
  if (!Manifest.shape.name.safeParse(plugin).success) {
    throw new Problem(
      "invalid",
      `A plugin cannot be named ${plugin}; name the folder like backup or org.example.backup`,
    );
  }
  const title = humanize(shortNameOf(plugin));
  return {
    PLUGIN: plugin,
    TITLE: title,
    NAME: title.replace(/ +(.)/g, (_, first) => first.toUpperCase()),
  };
}

/** Writes a working plugin into a new or empty folder, and gives its name. */
export function scaffold(folder: string): string {
  if (entriesOf(folder).length > 0) {
    throw new Problem("conflict", `${folder} is not empty`);
  }
  const names = namesFor(folder);
  const fill = (text: string): string =>
    text.replace(/%([A-Z]+)%/g, (whole, key) => names[key] ?? whole);
  for (
    const [template, bytes] of readFolder(
      inProduct("host/cli/authoring/template"),
    )
  ) {
    const path = join(folder, fill(template.slice(0, -TEMPLATE_SUFFIX.length)));
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, fill(new TextDecoder().decode(bytes)));
  }
  writeEditorFiles(folder);
  return names.PLUGIN ?? "";
}
