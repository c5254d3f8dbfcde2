import {
  type Item,
  type OperandContext,
  type PlanContext,
  type Step,
  task,
  z,
} from "@tickbird/sdk";
import { DEFINING, isTimer, JOBS } from "../category/job.ts";
import { changeTo } from "../cron/crontab.ts";
import {
  overrideText,
  withCommand,
  withSchedule,
} from "../timer/unit_files.ts";
import {
  operandGone,
  requireOwnersAllowed,
  type Rewrite,
  rewrites,
  selectorsOnlyIn,
  stepFor,
} from "./crontab_steps.ts";
import {
  checkCronCommand,
  checkSchedule,
  checkUser,
  CommandInput,
  type Kind,
  ScheduleInput,
  scheduleParts,
  UserInput,
} from "./inputs.ts";

const Data = z.object({
  schedule: ScheduleInput,
  command: CommandInput.optional(),
  user: UserInput.optional(),
});
type Context = PlanContext<z.output<typeof Data>>;

const jobIn = ({ operands }: OperandContext): Item =>
  operands[0] ?? { selector: "", attrs: {} };
const kindOf = (context: OperandContext): Kind =>
  isTimer(jobIn(context)) ? "timer" : "cron";
const hasOwnCommand = (job: Item): boolean =>
  !isTimer(job) || !!job.attrs.isShellCommand;
const hasUserColumn = ({ attrs }: Item): boolean => attrs.kind === "system";

/** The input trims blanks, which alone is no reason to rewrite the command. */
function commandOf(context: Context): string {
  const old = `${jobIn(context).attrs.command}`;
  const { command = old } = context.data;
  return command === old.trim() ? old : command;
}

function cronRewrites(context: Context): Promise<Rewrite[]> {
  const { schedule, user = `${jobIn(context).attrs.user || "root"}` } =
    context.data;
  return rewrites(
    context,
    changeTo({ schedule, user, command: commandOf(context) }),
  );
}

/** A package's file is never edited, since its next upgrade would undo that. */
async function scheduleStep(context: Context): Promise<Step> {
  const { data: { schedule }, files, writeFile } = context;
  const { selector: timer, attrs } = jobIn(context);
  if (attrs.isLocal && !attrs.isOverridden) {
    const before = await files.current("unitFile", { unit: timer });
    const after = withSchedule(before ?? "", schedule);
    if (after) return writeFile("unitFile", { unit: timer }, { before, after });
  }
  const before = await files.current("timerOverride", { timer });
  // Whatever else someone has put into the override stays.
  const others = before?.replace(
    /(^\[Timer\]\n)?^OnCalendar=\nOnCalendar=.*\n(?![^])/m,
    "",
  ) ?? "";
  const after = others.replace(/[^\n]$/, "$&\n") + overrideText(schedule);
  return writeFile("timerOverride", { timer }, { before, after });
}

async function timerSteps(context: Context): Promise<Step[]> {
  const { data, files, runPriv, writeFile } = context;
  const { selector: timer, attrs } = jobIn(context);
  const last = (command: string): Step =>
    runPriv(command, command === "reload" ? {} : { timer }, { last: true });
  const steps: Step[] = [];
  if (commandOf(context) !== attrs.command) {
    const unit = `${attrs.service}`;
    const before = await files.current("unitFile", { unit });
    steps.push(
      writeFile("unitFile", { unit }, {
        before,
        after: withCommand(before ?? "", commandOf(context)),
      }),
    );
  }
  if (data.schedule === attrs.schedule) {
    return steps.length > 0 ? [...steps, last("reload")] : [];
  }
  // A running timer would count the new schedule from its last run, and could elapse at once.
  const ending = attrs.state === "active"
    ? ["stopTimer", "reload", "startTimer"]
    : ["reload"];
  return [...steps, await scheduleStep(context), ...ending.map(last)];
}

export const ModifyScheduledJobTask = task({
  data: Data,
  prefills: ["schedule", "command", "user"],
  appliesTo: ({ attrs }) => attrs.state !== "passedOver",
  verifiers: {
    schedule(context) {
      const [{ attrs }, { schedule }] = [jobIn(context), context.data];
      // A job may keep a schedule that never comes.
      if (schedule === attrs.schedule && attrs.words) return;
      return checkSchedule(context, kindOf(context), schedule);
    },
    command(context) {
      const [job, { command }] = [jobIn(context), context.data];
      if (!isTimer(job)) {
        return checkCronCommand(context, command, `${job.attrs.input ?? ""}`);
      }
      if (!command || hasOwnCommand(job) || command === job.attrs.command) {
        return;
      }
      return context.resources.format(
        "Error.serviceCommand",
        job.attrs.service,
      );
    },
    user(context) {
      const [job, { user }] = [jobIn(context), context.data];
      if (hasUserColumn(job)) return checkUser(context, user);
      if (user && user !== job.attrs.user) {
        return context.resources.getString("Error.fixedUser");
      }
    },
  },
  setOperands({ data }, [job]) {
    data.schedule = `${job.attrs.schedule}`;
    if (hasOwnCommand(job)) data.command = `${job.attrs.command}`;
    if (hasUserColumn(job)) data.user = `${job.attrs.user}`;
  },
  operandGone,
  verifyPrereqsBeforeCheckPrivs: requireOwnersAllowed,
  form: async (context) => [
    ...hasOwnCommand(jobIn(context)) ? ["command"] as const : [],
    "schedule",
    ...hasUserColumn(jobIn(context)) ? ["user"] as const : [],
    ...await scheduleParts(context, kindOf(context), context.data.schedule),
  ],
  ok: async (context) =>
    isTimer(jobIn(context))
      ? timerSteps(context)
      : (await cronRewrites(context)).map((rewrite) =>
        stepFor(context, rewrite)
      ),
  async result(context) {
    const { selector, attrs } = jobIn(context);
    const [rewrite] = await cronRewrites(context);
    // A cron job's selector comes from its content, so a changed job is a new Item.
    const added = rewrite
      ? selectorsOnlyIn(rewrite.place, rewrite.after, rewrite.before)
      : [];
    const others = Number(attrs.triggers ?? 0) - (attrs.schedule ? 1 : 0);
    const dropsTriggers = others > 0 &&
      context.data.schedule !== attrs.schedule;
    return {
      category: JOBS,
      attrs: DEFINING,
      ...added.length > 0
        ? { selectors: added, event: "added" }
        : { selectors: [selector] },
      note: dropsTriggers
        ? context.resources.format("Note.dropsTriggers", attrs.words)
        : undefined,
    };
  },
});
