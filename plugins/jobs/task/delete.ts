import { type Item, type PlanContext, type Step, task, z } from "@tickbird/sdk";
import { DEFINING, isTimer, JOBS } from "../category/job.ts";
import { remove } from "../cron/crontab.ts";
import {
  operandGone,
  requireOwnersAllowed,
  rewrites,
  selectorsOnlyIn,
  stepFor,
} from "./crontab_steps.ts";
import { turnOff } from "./timer_steps.ts";

/** The service goes too if it is only a command for the shell, and has the timer's own name. */
const ownsService = ({ selector, attrs }: Item): boolean =>
  !!attrs.isShellCommand &&
  attrs.service === selector.replace(/timer$/, "service");

async function timerSteps(
  { files, runPriv, writeFile }: PlanContext<unknown>,
  timer: Item,
): Promise<Step[]> {
  const removal = async (
    command: string,
    params: Record<string, string>,
  ): Promise<Step> =>
    writeFile(command, params, {
      before: await files.current(command, params),
      after: undefined,
    });
  return [
    ...turnOff(runPriv, timer),
    await removal("timerOverride", { timer: timer.selector }),
    await removal("unitFile", { unit: timer.selector }),
    ...ownsService(timer)
      ? [await removal("unitFile", { unit: `${timer.attrs.service}` })]
      : [],
  ];
}

export const DeleteScheduledJobTask = task({
  data: z.object({}),
  appliesTo: (item) =>
    isTimer(item) ? !!item.attrs.isLocal : item.attrs.state !== "passedOver",
  operandGone,
  verifyPrereqsBeforeCheckPrivs: requireOwnersAllowed,
  async ok(context) {
    const timers = context.operands.filter(isTimer);
    return [
      ...(await rewrites(context, remove)).map((rewrite) =>
        stepFor(context, rewrite)
      ),
      ...(await Array.fromAsync(timers, (timer) => timerSteps(context, timer)))
        .flat(),
      ...timers.length > 0
        ? [context.runPriv("reload", {}, { last: true })]
        : [],
    ];
  },
  async result(context) {
    const timers = context.operands.filter(isTimer);
    // Of two equal lines, the one that stays takes the first one's selector.
    const gone = (await rewrites(context, remove)).flatMap((
      { place, before, after },
    ) => selectorsOnlyIn(place, before, after));
    const kept = timers.filter((timer) => !ownsService(timer)).map((
      { attrs },
    ) => attrs.service);
    return {
      category: JOBS,
      selectors: [...gone, ...timers.map(({ selector }) => selector)],
      event: "removed",
      attrs: DEFINING,
      note: kept.length > 0
        ? context.resources.format("Note.serviceStays", kept.join(", "))
        : undefined,
    };
  },
});
