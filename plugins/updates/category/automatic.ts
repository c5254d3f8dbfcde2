import { category, type Item, type Renderers, ui } from "@tickbird/sdk";
import { STATUS_FILE } from "../system/dpkg.ts";
import {
  type Automation,
  PACKAGE,
  readAutomation,
  stateOf,
} from "../system/periodic.ts";

export const AUTOMATIC = "AutomaticUpdatesCategory";
/** The selector of the Category's only Item. */
export const SECURITY = "security";

/** The package, settings and units that are missing or off. */
export function lacksOf(
  { isInstalled, off, idleTimers, masked }: Automation,
): string[] {
  const timers = idleTimers.map(({ name }) => name);
  return [...isInstalled ? [] : [PACKAGE], ...off, ...timers, ...masked];
}

function itemOf(automation: Automation): Item {
  const state = stateOf(automation);
  return {
    selector: SECURITY,
    attrs: {
      state,
      lacks: lacksOf(automation).join(", ") || undefined,
      origins: automation.origins.join("; ") || undefined,
      reboots: automation.reboots,
    },
  };
}

export const AutomaticUpdatesCategory = category({
  load: async (system) => [itemOf(await readAutomation(system))],
  watch: [STATUS_FILE, "/etc/apt/apt.conf", "/etc/apt/apt.conf.d/"],
  // No file shows that a timer has stopped.
  everySeconds: 5,
});

export const AutomaticRenderers: Renderers = {
  renderAdditionalInfo: (_, { resources }) =>
    ui.link(
      "task.SetAutomaticUpdatesTask",
      resources.getString("Automatic.switch"),
    ),
};
