import { field, task, z } from "@tickbird/sdk";
import { TIME_ZONES } from "../category/time_zone.ts";
import { hostChanged, systemdHost } from "./machine.ts";

const LABEL = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?";
/** What hostname(7) allows. hostnamectl would quietly alter anything else. */
const HOST_NAME = new RegExp(`^(?=.{1,64}$)${LABEL}(?:\\.${LABEL})*$`);

export const SetHostNameTask = task({
  data: z.object({ name: z.string().regex(HOST_NAME, "HostName.invalid") }),
  async setUp(context) {
    const { staticHostName, hostName } = await systemdHost(context);
    context.data.name = `${staticHostName ?? hostName}`;
  },
  async ok(context) {
    const { data: { name }, runPriv } = context;
    const { staticHostName, hostName } = await systemdHost(context);
    if (name === staticHostName && name === hostName) return [];
    // One command cannot bring back two different names, or the lack of a stored one.
    const restorable = staticHostName === hostName &&
      HOST_NAME.test(`${hostName}`);
    const undo = restorable
      ? runPriv("setHostName", { name: `${hostName}` })
      : undefined;
    return [runPriv("setHostName", { name }, { undo })];
  },
  result: () => hostChanged("hostName", "staticHostName"),
});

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
    if (zone === timeZone) return [];
    const old = timeZone &&
      await categories.findItem(TIME_ZONES, `${timeZone}`);
    const undo = old
      ? runPriv("setTimeZone", { zone: old.selector })
      : undefined;
    return [runPriv("setTimeZone", { zone }, { undo })];
  },
  result: () => hostChanged("timeZone"),
});
