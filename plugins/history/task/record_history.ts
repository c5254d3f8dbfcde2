import {
  oncePerRequest,
  type PlanContext,
  type Step,
  task,
  ui,
  z,
} from "@tickbird/sdk";
import { RECORDING, SYSSTAT } from "../category/recording.ts";
import { readCollector, SERVICE } from "../sysstat/collector.ts";
import { withSetting } from "../sysstat/shell_settings.ts";

/** The longest span that the page offers, and a day to spare. */
const MONTH_DAYS = 31;

const Data = z.object({
  enabled: z.boolean().default(true),
  days: z.int().min(1).max(3660),
  minutes: z.int().min(1).max(30).optional(),
});
type Context = PlanContext<z.infer<typeof Data>>;

const collectorOf = oncePerRequest(readCollector);

async function settingStep(
  { files, writeFile }: Context,
  { command, ...setting }: { command: string; key: string; value: string },
): Promise<Step> {
  const before = await files.current(command);
  const after = withSetting(before ?? "", setting);
  return writeFile(command, {}, { before, after });
}

async function scheduleSteps(context: Context): Promise<Step[]> {
  const { data: { minutes }, files, runPriv, writeFile } = context;
  const collector = await collectorOf(context);
  if (minutes === undefined || minutes === collector.minutes) return [];
  const before = await files.current("writeSchedule");
  // systemd may otherwise be a minute late, which would skip readings that are a minute apart.
  const after =
    `[Timer]\nOnCalendar=\nOnCalendar=*:00/${minutes}\nAccuracySec=1s\n`;
  return [
    writeFile("writeSchedule", {}, { before, after }),
    runPriv("reloadUnits", {}, { last: true }),
  ];
}

/** The service is only enabled: starting it would record a restart that did not happen. */
async function unitSteps(context: Context): Promise<Step[]> {
  const { data: { enabled }, runPriv } = context;
  const units = (await collectorOf(context)).units
    .filter(({ isMasked }) => !isMasked);
  const service = units.find(({ name }) => name === SERVICE);
  const timers = units.filter((unit) => unit !== service);
  const atBoot = (unit: string, on: boolean, undo?: Step[]): Step =>
    runPriv("setUnit", { unit, verb: on ? "enable" : "disable" }, { undo });
  const now = (unit: string, on: boolean, undo?: Step[]): Step =>
    runPriv("setUnit", { unit, verb: on ? "start" : "stop" }, { undo });
  const stale = timers.filter(({ isActive }) => isActive !== enabled);
  return [
    ...timers.filter(({ isEnabled }) => isEnabled !== enabled)
      .map(({ name }) => atBoot(name, enabled, [atBoot(name, !enabled)])),
    // The service takes the timers with it, so its inverse puts back those that were already right.
    ...service && service.isEnabled !== enabled
      ? [atBoot(SERVICE, enabled, [
        atBoot(SERVICE, !enabled),
        ...timers.filter(({ isEnabled }) => isEnabled === enabled)
          .map(({ name }) => atBoot(name, enabled)),
      ])]
      : [],
    ...stale.map(({ name }) => now(name, enabled, [now(name, !enabled)])),
    ...enabled && stale.length > 0
      ? [runPriv("recordNow", {}, { undo: [] })]
      : [],
  ];
}

export const RecordHistoryTask = task({
  data: Data,
  prefills: ["days"],
  async verifyPrereqsBeforeCheckPrivs(context) {
    const { state } = await collectorOf(context);
    if (state !== "missing") return undefined;
    return context.resources.getString("Error.missing");
  },
  async setUp(context) {
    const { state, days } = await collectorOf(context);
    // What is in use is somebody's choice. Otherwise it is Debian's week, which cannot show a month.
    context.data.days = state === "off" ? Math.max(days, MONTH_DAYS) : days;
  },
  verifiers: {
    async enabled(context) {
      const { units } = await collectorOf(context);
      const masked = units.filter(({ isMasked }) => isMasked);
      if (!context.data.enabled || masked.length === 0) return undefined;
      const names = masked.map(({ name }) => name).join(", ");
      return context.resources.format("Error.masked", names);
    },
    async minutes(context) {
      const { units } = await collectorOf(context);
      if (context.data.minutes === undefined || units.length > 0) {
        return undefined;
      }
      return context.resources.getString("Error.cron");
    },
  },
  async form(context) {
    const { data, resources } = context;
    const { state, days, minutes, units } = await collectorOf(context);
    const warning = resources.format("Warning.shorter", days);
    return [
      { show: resources.getString(`Now.${state}`) },
      "enabled",
      "days",
      ...(data.days ?? days) < days
        ? [{ show: ui.text(warning, { tone: "warning" }) }]
        : [],
      ...units.length > 0
        ? [{ field: "minutes" as const, placeholder: minutes?.toString() }]
        : [],
    ];
  },
  async ok(context) {
    const { enabled, days } = context.data;
    return [
      await settingStep(context, {
        command: "writeSettings",
        key: "HISTORY",
        value: `${days}`,
      }),
      // Each upgrade of the package sets the units as this file says.
      await settingStep(context, {
        command: "writeSwitch",
        key: "ENABLED",
        value: `${enabled}`,
      }),
      ...await scheduleSteps(context),
      ...await unitSteps(context),
    ];
  },
  result: () => ({
    category: RECORDING,
    selectors: [SYSSTAT],
    attrs: ["state", "days", "minutes"],
  }),
});
