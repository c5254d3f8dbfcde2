import { task, z } from "@tickbird/sdk";
import { DEFINING, JOBS } from "../category/job.ts";
import { show } from "../timer/systemd.ts";
import { serviceText, timerText } from "../timer/unit_files.ts";
import {
  checkSchedule,
  checkUser,
  CommandInput,
  ScheduleInput,
  scheduleParts,
  UserInput,
} from "./inputs.ts";
import { turnOn } from "./timer_steps.ts";

export const DefineTimerTask = task({
  data: z.object({
    name: z.string().min(1).max(200).regex(/^(\w[\w-]*)?$/, "Error.timerName"),
    command: CommandInput,
    schedule: ScheduleInput,
    user: UserInput.default("root"),
  }),
  verifiers: {
    /** A file in /etc would take the place of a package's unit with the same name. */
    async name(context) {
      const { name } = context.data;
      const units = name ? [`${name}.timer`, `${name}.service`] : [];
      const taken = (await show(context, units)).findIndex(({ LoadState }) =>
        LoadState !== "not-found"
      );
      return taken < 0
        ? undefined
        : context.resources.format("Error.taken", units[taken]);
    },
    schedule: (context) =>
      checkSchedule(context, "timer", context.data.schedule),
    user: (context) => checkUser(context, context.data.user),
  },
  async verifyPrereqsAfterCheckPrivs(context) {
    const [target] = await show(context, ["timers.target"]);
    return target ? undefined : context.resources.getString("Error.noSystemd");
  },
  form: async (context) => [
    "name",
    "command",
    "schedule",
    "user",
    ...await scheduleParts(context, "timer", context.data.schedule),
  ],
  ok: ({ data, runPriv, writeFile }) => [
    writeFile("unitFile", { unit: `${data.name}.service` }, {
      before: undefined,
      after: serviceText(data),
    }),
    writeFile("unitFile", { unit: `${data.name}.timer` }, {
      before: undefined,
      after: timerText(data),
    }),
    ...turnOn(runPriv, {
      selector: `${data.name}.timer`,
      attrs: { fileState: "disabled" },
    }),
    runPriv("reload", {}, { last: true }),
  ],
  result: ({ data }) => ({
    category: JOBS,
    selectors: [`${data.name}.timer`],
    event: "added",
    attrs: DEFINING,
  }),
});
