import { category, type System } from "@tickbird/sdk";
import { STATUS_FILE } from "../system/dpkg.ts";
import { readPending } from "../system/updates.ts";

export const UPGRADES = "UpgradeCategory";

const SETTINGS = ["apt.conf", "preferences", "sources.list"]
  .flatMap((name) => [`/etc/apt/${name}`, `/etc/apt/${name}.d/`]);

/** The list takes apt's last answers while its files are unchanged. A Task always asks apt anew. */
function unhurried(system: System): System {
  return {
    ...system,
    query: (name, params) =>
      name === "simulate"
        ? system.query("waiting")
        : system.query(name === "versions" ? "waitingVersions" : name, params),
  };
}

export const UpgradeCategory = category({
  load: async (system) =>
    (await readPending(unhurried(system))).updates.map((update) => ({
      selector: update.name,
      attrs: {
        name: update.name,
        installed: update.from,
        available: update.to,
        state: update.state,
        security: update.security,
        origin: update.origins.join(", ") || undefined,
        summary: update.summary,
      },
    })),
  watch: [STATUS_FILE, "/var/lib/apt/lists/", ...SETTINGS],
  // For what the watches miss, such as a pin file that is a link to another folder.
  everySeconds: 600,
});
