import {
  MAY_BE_EMPTY,
  type Plugin,
  type Task,
  task,
  ui,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { HOST } from "../category/host.ts";
import { inhibition } from "./inhibitors.ts";
import { hostChanged, systemdHost, unitsWith } from "./machine.ts";

const WEEK_MINUTES = 7 * 24 * 60;
/** The units that do the work. If one is masked, the request is accepted and then comes to nothing. */
const UNITS = {
  reboot: ["reboot.target", "systemd-reboot.service"],
  shutDown: ["poweroff.target", "systemd-poweroff.service"],
} as const;

const Data = z.object({
  minutes: z.int().min(0).max(WEEK_MINUTES).default(0),
  message: z.string().min(1).max(200).regex(
    /^(?!-)\P{Cc}*$/u,
    "Power.invalidMessage",
  ).optional(),
  ignoreInhibitors: z.boolean().default(false),
});

/** Names the work that is under way, and says what becomes of it. */
async function noteOn(
  context: UserContext,
  minutes: number,
): Promise<string | undefined> {
  const inhibited = await inhibition(context);
  const fate = minutes > 0 ? "Power.doesNotWait" : "Power.cutShort";
  return inhibited && `${inhibited.text} ${context.resources.getString(fate)}`;
}

/**
 * "Now" is in three seconds, so that the run is logged and answered before Tickbird is stopped.
 * Nobody could be told of a refusal by then, so inhibitors are dealt with beforehand, and if logind
 * still refuses, the command's `FailureAction` has systemd itself go on.
 */
function powerTask(kind: "reboot" | "shutDown"): Task {
  return task({
    data: Data,
    verifiers: {
      async minutes(context) {
        const inhibited = await inhibition(context);
        if (context.data.minutes && inhibited?.barsSchedule) {
          return context.resources.format(
            "Power.cannotSchedule",
            inhibited.text,
          );
        }
      },
      async ignoreInhibitors(context, { flag }) {
        const { data: { minutes, ignoreInhibitors }, resources } = context;
        if (flag === MAY_BE_EMPTY || minutes || ignoreInhibitors) return;
        const inhibited = await inhibition(context);
        return inhibited && resources.format("Power.blocked", inhibited.text);
      },
    },
    async verifyPrereqsAfterCheckPrivs(context) {
      await systemdHost(context);
      const [masked] = await unitsWith(context, {
        units: UNITS[kind],
        property: "LoadState=masked",
      });
      return masked && context.resources.format("Power.masked", masked);
    },
    async form(context) {
      const { data: { minutes }, resources } = context;
      const { hostName } = await systemdHost(context);
      const inhibited = await inhibition(context);
      const warning = resources.format("Power.warning", hostName);
      return [
        { show: ui.text(warning, { tone: "warning" }) },
        "minutes",
        ...minutes ? ["message" as const] : [],
        ...inhibited
          ? [{ show: ui.text(inhibited.text, { tone: "danger" }) }]
          : [],
        ...inhibited && !minutes ? ["ignoreInhibitors" as const] : [],
      ];
    },
    async ok(context) {
      const { data: { minutes, message }, runPriv } = context;
      if (minutes === 0) return [runPriv(`${kind}Now`)];
      // The command asks logind itself: if logind fails, Debian 13's `shutdown` goes down at once.
      // It replaces an earlier schedule, which cancelling would not bring back.
      const { scheduled } = await systemdHost(context);
      const undo = scheduled ? undefined : runPriv("cancelShutdown");
      return [runPriv(`${kind}Later`, { minutes, message }, { undo })];
    },
    async result(context) {
      const { minutes } = context.data;
      return {
        ...minutes > 0
          ? hostChanged("scheduled", "scheduledAt")
          : { category: HOST.category, selectors: [HOST.selector] },
        note: await noteOn(context, minutes),
      };
    },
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

/** What logind must have scheduled after each of these commands. */
const SCHEDULED = new Map([
  ["rebootLater", "reboot"],
  ["shutDownLater", "shutDown"],
  ["cancelShutdown", undefined],
]);

export const verifyRun: Plugin["verifyRun"] = async (context, { steps }) => {
  const step = steps.find(({ command }) => SCHEDULED.has(command));
  if (!step) return undefined;
  const expected = SCHEDULED.get(step.command);
  if ((await systemdHost(context)).scheduled === expected) return undefined;
  return context.resources.getString(
    expected ? "Schedule.missing" : "Schedule.stands",
  );
};
