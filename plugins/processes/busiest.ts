import { type TaskManagerExtension, ui } from "@tickbird/sdk";
import { BUSIEST, busiestOf } from "./category/busiest.ts";
import { PROCESSES } from "./category/process.ts";

/** For the slot `panels` of the first page. */
export const BusiestPanel: TaskManagerExtension = {
  async renderPage({ categories, resources }) {
    const processes = busiestOf(await categories.list(BUSIEST));
    if (processes.length === 0) return ui.stack();
    const rows = processes.map(({ selector, attrs }) => [
      ui.link(`item.${PROCESSES}/${selector}`, `${attrs.name}`),
      `${attrs.user}`,
      resources.format("Process.percent", attrs.cpu),
      resources.format("Process.size", attrs.memory),
    ]);
    return ui.panel(
      resources.getString("Busiest.title"),
      ui.table(resources.getStringArray("Busiest.column"), rows),
      {
        aside: ui.link(
          `table.${PROCESSES}`,
          resources.getString("Busiest.all"),
        ),
      },
    );
  },
};
