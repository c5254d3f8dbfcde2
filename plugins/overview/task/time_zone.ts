import { field, type PlanContext, type Step, task, z } from "@tickbird/sdk";
import { TIME_ZONES } from "../category/time_zone.ts";
import { hostChanged, systemdHost, unitsWith } from "./machine.ts";

const ZONE = /^\w[\w+-]*(\/[\w+-]+)*$/;

/** timedatectl leaves /etc/timezone alone, but where it exists Java and others still read it. */
async function zoneFileSteps(
  { data: { zone }, query, runPriv }: PlanContext<{ zone: string }>,
): Promise<Step[]> {
  const { exitCode, stdout } = await query("zoneFile");
  const old = stdout.trim();
  if (exitCode !== 0 || old === zone) return [];
  const undo = ZONE.test(old)
    ? runPriv("writeZoneFile", { zone: old })
    : undefined;
  return [runPriv("writeZoneFile", { zone }, { undo })];
}

export const SetTimeZoneTask = task({
  data: z.object({ zone: field.item(TIME_ZONES) }),
  verifiers: {
    async zone({ data: { zone }, categories, resources }) {
      if (zone && !await categories.findItem(TIME_ZONES, zone)) {
        return resources.format("TimeZone.unknown", zone);
      }
    },
  },
  async setUp(context) {
    context.data.zone = (await systemdHost(context)).timeZone?.toString();
  },
  async ok(context) {
    const { data: { zone }, runPriv, categories } = context;
    const { timeZone } = await systemdHost(context);
    if (zone === timeZone) return zoneFileSteps(context);
    const old = timeZone &&
      await categories.findItem(TIME_ZONES, `${timeZone}`);
    const cron = await unitsWith(context, {
      units: ["cron.service"],
      property: "ActiveState=active",
    });
    // cron must restart after the zone has changed, in either direction.
    const undo = old
      ? [
        runPriv("setTimeZone", { zone: old.selector }),
        ...cron.map(() => runPriv("restartCron")),
      ]
      : undefined;
    return [
      ...await zoneFileSteps(context),
      runPriv("setTimeZone", { zone }, { undo }),
      ...cron.map(() => runPriv("restartCron", {}, { undo: [] })),
    ];
  },
  async result(context) {
    const { timeZone } = await systemdHost(context);
    const result = hostChanged("timeZone");
    // Mending /etc/timezone alone changes no Attribute.
    return context.data.zone === timeZone
      ? { ...result, event: undefined }
      : result;
  },
});
