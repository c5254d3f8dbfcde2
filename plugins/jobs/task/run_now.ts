import {
  type Item,
  type PlanContext,
  type Step,
  type System,
  task,
  z,
} from "@tickbird/sdk";
import { isTimer } from "../category/job.ts";
import { scriptFor } from "../cron/command.ts";
import { variableIn } from "../cron/crontab.ts";
import { systemFileAt } from "../cron/files.ts";
import { readIfThere } from "../machine.ts";
import {
  currentText,
  jobOf,
  operandGone,
  requireOwnersAllowed,
} from "./crontab_steps.ts";

/** What PAM gives cron's jobs, and then what cron itself sets over that. */
async function defaultVariables(system: System): Promise<[string, string][]> {
  const texts = await Promise.all(
    ["/etc/environment", "/etc/default/locale"].map((path) =>
      readIfThere(system, path)
    ),
  );
  const fromPam = texts.join("\n").split("\n")
    .map((line) => variableIn(line.replace(/^\s*export /, "")))
    .filter((pair) => pair !== undefined).filter(([name]) => name !== "HOME");
  return [...fromPam, ["SHELL", "/bin/sh"], ["PATH", "/usr/bin:/bin"]];
}

async function stepOf(
  context: PlanContext<unknown>,
  item: Item,
): Promise<Step> {
  const { attrs } = item;
  if (isTimer(item)) {
    const wait = attrs.staysActive ? undefined : "--wait";
    return context.runPriv("runService", { service: `${attrs.service}`, wait });
  }
  const path = `${attrs.path}`;
  const text = attrs.owner
    ? await currentText(context, path)
    : (await systemFileAt(context, path))?.text;
  const job = jobOf(context, item, text);
  const variables = new Map([
    ...await defaultVariables(context),
    ...job.variables,
  ]);
  return context.runPriv("runJob", {
    user: `${attrs.user}`,
    script: scriptFor(job, variables),
  });
}

export const RunScheduledJobTask = task({
  data: z.object({}),
  appliesTo: (item) => isTimer(item) || !!item.attrs.schedule,
  operandGone,
  verifyPrereqsBeforeCheckPrivs: requireOwnersAllowed,
  ok: (context) =>
    Array.fromAsync(context.operands, (item) => stepOf(context, item)),
});
