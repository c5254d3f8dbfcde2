import { category, type Item } from "@tickbird/sdk";
import { loadProcesses } from "./process.ts";

export const BUSIEST = "BusyProcessCategory";
const ROWS = 6;

export function busiestOf(processes: readonly Item[]): Item[] {
  return processes.toSorted(({ attrs: a }, { attrs: b }) =>
    Number(b.cpu) - Number(a.cpu) || Number(b.memory) - Number(a.memory)
  ).slice(0, ROWS);
}

/**
 * What the first page needs, which costs far less to keep current than all processes do. It holds
 * each user's busiest, and so the busiest of whichever users a person may see.
 */
export const BusyProcessCategory = category({
  everySeconds: 5,
  async load(system) {
    const processes = await loadProcesses(system);
    return [...Map.groupBy(processes, ({ attrs }) => attrs.user).values()]
      .flatMap(busiestOf)
      .map(({ selector, attrs: { name, user, cpu, memory } }) => (
        { selector, attrs: { name, user, cpu, memory } }
      ));
  },
});
