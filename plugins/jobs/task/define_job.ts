import { type PlanContext, Problem, task, z } from "@tickbird/sdk";
import { flawOf, jobsOf } from "../category/cron_items.ts";
import { DEFINING, JOBS } from "../category/job.ts";
import { reasonOf } from "../category/renderers.ts";
import { withJob } from "../cron/crontab.ts";
import { CRON_D_NAME, systemFileAt } from "../cron/files.ts";
import { CRON_D, placeAt, SPOOL } from "../cron/place.ts";
import { usersAmong } from "../machine.ts";
import { isCronStopped } from "../timer/systemd.ts";
import {
  crontabOf,
  currentText,
  refusalFor,
  type Rewrite,
  selectorsOnlyIn,
  stepFor,
} from "./crontab_steps.ts";
import {
  checkCronCommand,
  checkSchedule,
  checkUser,
  CommandInput,
  ScheduleInput,
  scheduleParts,
  UserInput,
} from "./inputs.ts";

const Data = z.object({
  user: UserInput,
  schedule: ScheduleInput,
  command: CommandInput,
  file: z.string().max(255).regex(CRON_D_NAME, "Error.fileName").optional(),
});

async function addition(
  context: PlanContext<z.output<typeof Data>>,
): Promise<Rewrite> {
  const { data } = context;
  const place = placeAt(data.file ? CRON_D + data.file : SPOOL + data.user);
  const before = await currentText(context, place.path);
  return { place, before, after: withJob(crontabOf(place, before), data) };
}

/** A job that is added to a file which cron ignores would never run. */
async function requireReadByCron(
  context: PlanContext<unknown>,
  { place, after }: Rewrite,
): Promise<void> {
  const file = { place, text: after };
  const reason = (await systemFileAt(context, place.path))?.passedOver;
  const users = await usersAmong(context, jobsOf(file).map(({ user }) => user));
  const sentence = reasonOf({
    attrs: reason ? { reason } : { ...flawOf(file, users) },
  }, context.resources);
  if (sentence) throw new Problem("invalid", sentence, { field: "file" });
}

export const DefineScheduledJobTask = task({
  data: Data,
  prefills: ["user"],
  verifiers: {
    async user(context) {
      const { user, file } = context.data;
      const refusal = user && !file && await refusalFor(context, user.trim());
      if (refusal) throw new Problem("forbidden", refusal, { field: "user" });
      return checkUser(context, user);
    },
    schedule: (context) =>
      checkSchedule(context, "cron", context.data.schedule),
    command: (context) => checkCronCommand(context, context.data.command),
    file({ data, user, resources }) {
      if (!data.file || user.isAdministrator) return;
      throw new Problem("forbidden", resources.getString("Error.notYours"), {
        field: "file",
      });
    },
  },
  setUp({ data, user }) {
    data.user = user.name;
  },
  async verifyPrereqsBeforeCheckPrivs(context) {
    const { name, isAdministrator } = context.user;
    const refusal = !isAdministrator && await refusalFor(context, name);
    if (refusal) throw new Problem("forbidden", refusal);
  },
  form: async (context) => [
    "command",
    "schedule",
    ...context.user.isAdministrator ? ["user", "file"] as const : [],
    ...await scheduleParts(context, "cron", context.data.schedule),
  ],
  async ok(context) {
    const rewrite = await addition(context);
    if (!rewrite.place.owner) await requireReadByCron(context, rewrite);
    return [stepFor(context, rewrite)];
  },
  async result(context) {
    const { place, before, after } = await addition(context);
    return {
      category: JOBS,
      selectors: selectorsOnlyIn(place, after, before),
      event: "added",
      attrs: DEFINING,
      note: await isCronStopped(context)
        ? context.resources.getString("Job.cronStopped")
        : undefined,
    };
  },
});
