import {
  type Item,
  type OperandContext,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { DEFINING, isTimer, JOBS } from "../category/job.ts";
import { pause, resume } from "../cron/crontab.ts";
import {
  operandGone,
  requireOwnersAllowed,
  rewrites,
  stepFor,
} from "./crontab_steps.ts";
import { turnOff, turnOn } from "./timer_steps.ts";

const stateIn = (...states: string[]) => ({ attrs }: Item): boolean =>
  states.includes(`${attrs.state}`);

function changed({ operands }: OperandContext): TaskResult {
  const selectors = operands.map(({ selector }) => selector);
  return { category: JOBS, selectors, event: "changed", attrs: DEFINING };
}

export const PauseScheduledJobTask = task({
  data: z.object({}),
  appliesTo: (item) =>
    stateIn("active", "stopped", "ignored", "notUnderstood")(item) &&
    (isTimer(item) || !!item.attrs.schedule),
  operandGone,
  verifyPrereqsBeforeCheckPrivs: requireOwnersAllowed,
  ok: async (context) => [
    ...(await rewrites(context, pause)).map((rewrite) =>
      stepFor(context, rewrite)
    ),
    ...context.operands.filter(isTimer).flatMap((timer) =>
      turnOff(context.runPriv, timer)
    ),
  ],
  result(context) {
    const names = context.operands.filter(({ attrs }) =>
      attrs.fileState === "static"
    ).map(({ selector }) => selector);
    const note = names.length > 0
      ? context.resources.format("Note.static", names.join(", "))
      : undefined;
    return { ...changed(context), note };
  },
});

export const ResumeScheduledJobTask = task({
  data: z.object({}),
  appliesTo: stateIn("paused", "stopped"),
  operandGone,
  verifyPrereqsBeforeCheckPrivs: requireOwnersAllowed,
  ok: async (context) => [
    ...(await rewrites(context, resume)).map((rewrite) =>
      stepFor(context, rewrite)
    ),
    ...context.operands.filter(isTimer).flatMap((timer) =>
      turnOn(context.runPriv, timer)
    ),
  ],
  result: changed,
});
