// The inputs that several Tasks share: their checks, and what a Form shows beside them.
import {
  type Node,
  oncePerRequest,
  ui,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { type Timing, timingOf } from "../category/cron_items.ts";
import { isoOf } from "../category/job.ts";
import { runsNode } from "../category/renderers.ts";
import { encodeCommand, MAX_COMMAND_BYTES } from "../cron/command.ts";
import { RUNS_SHOWN } from "../cron/next_runs.ts";
import { AT_BOOT, faultOf } from "../cron/schedule.ts";
import { timeZoneOf, usersAmong } from "../machine.ts";
import { calendarInWords } from "../timer/calendar.ts";
import { calendarsOf } from "../timer/systemd.ts";

const ONE_LINE = /^(?:\t|\P{Cc})*$/u;

export const ScheduleInput = z.string().trim().min(1).max(500).regex(
  ONE_LINE,
  "Error.oneLine",
);
export const CommandInput = z.string().trim().min(1).max(10_000).regex(
  ONE_LINE,
  "Error.oneLine",
);
export const UserInput = z.string().trim().min(1).max(256).regex(
  /^[^\s:,/%\\"'\p{Cc}]*$/u,
  "Error.userName",
);

export type Kind = "cron" | "timer";

const zoneOf = oncePerRequest((context: UserContext) => timeZoneOf(context));

const timingFor = oncePerRequest(
  async (
    context: UserContext,
    kind: Kind,
    text: string,
  ): Promise<Timing | undefined> => {
    if (kind === "cron") return timingOf(text, await zoneOf(context));
    if (!/^[^-\p{Cc}]\P{Cc}*$/u.test(text)) return undefined;
    const [calendar] = await calendarsOf(context, [text]);
    return calendar &&
      { words: calendarInWords(calendar.normalized), runs: calendar.runs };
  },
);

export async function checkSchedule(
  context: UserContext,
  kind: Kind,
  schedule?: string,
): Promise<string | undefined> {
  const { resources } = context;
  const text = schedule?.trim();
  if (!text || (kind === "cron" && text === AT_BOOT)) return undefined;
  const fault = kind === "cron" && faultOf(text);
  if (fault) return resources.format(`Reason.${fault.kind}`, fault.text);
  const timing = await timingFor(context, kind, text);
  if (!timing) return resources.format("Error.calendar", text);
  return timing.runs.length > 0
    ? undefined
    : resources.format("Error.never", text);
}

export function checkCronCommand(
  { resources }: UserContext,
  command = "",
  input = "",
): string | undefined {
  const { length } = new TextEncoder().encode(
    encodeCommand(command.trim()) + input,
  );
  return length > MAX_COMMAND_BYTES
    ? resources.format("Error.tooLong", MAX_COMMAND_BYTES)
    : undefined;
}

export async function checkUser(
  context: UserContext,
  user?: string,
): Promise<string | undefined> {
  const name = user?.trim();
  if (!name || (await usersAmong(context, [name])).has(name)) return undefined;
  return context.resources.format("Error.noUser", name);
}

/** The schedule so far, in words and with its next runs. */
export async function scheduleParts(
  context: UserContext,
  kind: Kind,
  schedule?: string,
): Promise<{ show: Node }[]> {
  const text = schedule?.trim();
  const timing = text && await timingFor(context, kind, text);
  if (!timing) return [];
  const times = timing.runs.slice(0, RUNS_SHOWN).map(isoOf);
  const runs = times.length > 0
    ? [runsNode(times, await zoneOf(context), context.resources)]
    : [];
  return [{ show: ui.stack(timing.words, ...runs) }];
}
