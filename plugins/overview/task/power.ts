import { type Task, task, ui, z } from "@tickbird/sdk";
import { HOST } from "../category/host.ts";
import { hostChanged, systemdHost } from "./machine.ts";

const WEEK_MINUTES = 7 * 24 * 60;

/** "Now" is in three seconds, so that the run is logged and answered before Tickbird is stopped. */
function powerTask(kind: "reboot" | "shutDown"): Task {
  return task({
    data: z.object({
      minutes: z.int().min(0).max(WEEK_MINUTES).default(0),
      message: z.string().min(1).max(200).regex(
        /^(?!-)\P{Cc}*$/u,
        "Power.invalidMessage",
      ).optional(),
    }),
    verifyPrereqsAfterCheckPrivs: async (context) =>
      void await systemdHost(context),
    async form(context) {
      const { hostName } = await systemdHost(context);
      const warning = context.resources.format("Power.warning", hostName);
      return [
        { show: ui.text(warning, { tone: "warning" }) },
        "minutes",
        ...context.data.minutes ? ["message" as const] : [],
      ];
    },
    async ok(context) {
      const { data, runPriv } = context;
      if (data.minutes === 0) return [runPriv(`${kind}Now`)];
      // It replaces an earlier schedule, which cancelling would not bring back.
      const { scheduled } = await systemdHost(context);
      const undo = scheduled ? undefined : runPriv("cancelShutdown");
      return [runPriv(`${kind}Later`, data, { undo })];
    },
    result: ({ data }) =>
      data.minutes > 0
        ? hostChanged("scheduled", "scheduledAt")
        : { category: HOST.category, selectors: [HOST.selector] },
  });
}

export const RebootTask = powerTask("reboot");
export const ShutDownTask = powerTask("shutDown");

export const CancelShutdownTask = task({
  data: z.object({}),
  async verifyPrereqsAfterCheckPrivs(context) {
    const { scheduled } = await systemdHost(context);
    if (!scheduled) {
      return context.resources.getString("Power.nothingScheduled");
    }
  },
  ok: ({ runPriv }) => [runPriv("cancelShutdown")],
  result: () => hostChanged("scheduled", "scheduledAt"),
});
