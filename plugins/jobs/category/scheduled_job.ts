import { category } from "@tickbird/sdk";
import { CRON_D, SPOOL, SYSTEM_CRONTAB } from "../cron/place.ts";
import { timeZoneOf } from "../machine.ts";
import { UNIT_FOLDER } from "../timer/unit_files.ts";
import { cronItems } from "./cron_items.ts";
import { timerItems } from "./timer_items.ts";

export const ScheduledJobCategory = category({
  watch: [SPOOL, SYSTEM_CRONTAB, CRON_D, UNIT_FOLDER],
  everySeconds: 10,
  async load(system) {
    const zone = await timeZoneOf(system);
    return (await Promise.all([
      cronItems(system, zone),
      timerItems(system, zone),
    ])).flat();
  },
});
