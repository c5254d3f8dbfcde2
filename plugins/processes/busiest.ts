import { type TaskManagerExtension, ui } from "@tickbird/sdk";
import { PROCESSES } from "./category/process.ts";

const ROWS = 6;

/** For the slot `panels` of the first page. */
export const BusiestPanel: TaskManagerExtension = {
  async renderPage({ categories, resources }) {
    const processes = (await categories.list(PROCESSES)).sort((
      { attrs: a },
      { attrs: b },
    ) => Number(b.cpu) - Number(a.cpu) || Number(b.memory) - Number(a.memory));
    if (processes.length === 0) return ui.stack();
    const rows = processes.slice(0, ROWS).map(({ selector, attrs }) => [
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
