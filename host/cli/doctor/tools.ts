import { Problem } from "../../../plugins/sdk/problem.ts";
import { bundledPluginFolders } from "../places/paths.ts";
import { missingTools } from "../launch/preflight.ts";
import { readPlugin } from "../../broker/plugin_store/discover.ts";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.ts";
import { missingPrograms } from "../../broker/plugin_store/missing_programs.ts";

export function checkTools(): Diagnosis[] {
  const faults = missingTools().map(({ tool, packageName }) =>
    failed(`${tool} is missing`, `Install the package ${packageName}.`)
  );
  for (const folder of bundledPluginFolders()) {
    const plugin = readPlugin(folder);
    if (plugin instanceof Problem) {
      faults.push(failed(plugin.message, "Install Tickbird again."));
      continue;
    }
    const { manifest } = plugin;
    const missing = missingPrograms(manifest).join(", ");
    if (!missing) continue;
    faults.push(warning(
      `parts of ${manifest.name} will not work without ${missing}`,
      "If you want those parts, install the package that has each program; apt-file search or dnf provides names it.",
    ));
  }
  return faults.length > 0
    ? faults
    : [ok("every program that the server and its bundled plugins run is here")];
}
