import { category } from "@tickbird/sdk";
import { readCollector } from "../sysstat/collector.ts";
import { listDayFiles } from "../sysstat/day_files.ts";

export const RECORDING = "RecordingCategory";
/** The selector of the one Item. */
export const SYSSTAT = "sysstat";

export const RecordingCategory = category({
  watch: ["/etc/sysstat/sysstat", "/etc/default/sysstat"],
  everySeconds: 60,
  async load(system) {
    const { state, folder, days, minutes } = await readCollector(system);
    const files = await listDayFiles(system, folder);
    const newest = Math.max(0, ...files.map(({ modified }) => modified));
    const lastRecord = newest ? new Date(newest).toISOString() : undefined;
    return [{
      selector: SYSSTAT,
      attrs: { state, folder, days, minutes, lastRecord },
    }];
  },
});
