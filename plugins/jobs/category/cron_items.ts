import type { Item, System } from "@tickbird/sdk";
import { type Job, jobsIn } from "../cron/crontab.ts";
import { type CronFile, cronFiles } from "../cron/files.ts";
import { nextRuns } from "../cron/next_runs.ts";
import { selectorOf } from "../cron/place.ts";
import {
  AT_BOOT,
  cronRefuses,
  faultOf,
  parseSchedule,
  wordsFor,
} from "../cron/schedule.ts";
import { usersAmong } from "../machine.ts";
import { isCronStopped } from "../timer/systemd.ts";
import { runAttributes } from "./job.ts";

export interface Timing {
  readonly words: string;
  readonly runs: readonly number[];
}

/** Undefined for a schedule that is not understood. */
export function timingOf(text: string, zone: string): Timing | undefined {
  const schedule = parseSchedule(text);
  if (schedule === AT_BOOT) return { words: "At boot", runs: [] };
  if ("kind" in schedule) return undefined;
  return {
    words: wordsFor(schedule),
    runs: nextRuns(schedule, { zone, now: Date.now() }),
  };
}

export const jobsOf = ({ place, text }: CronFile): Job[] =>
  jobsIn({ text, hasUsers: !place.owner });

/** Why cron runs none of a file's jobs although it reads the file, and the text at fault. */
export function flawOf(
  file: CronFile,
  users: ReadonlySet<string>,
): { reason: string; detail?: string } | undefined {
  const { owner } = file.place;
  if (owner && !users.has(owner)) return { reason: "noUser", detail: owner };
  for (const { isPaused, schedule, user, command } of jobsOf(file)) {
    if (isPaused) continue;
    if (cronRefuses(schedule)) {
      return { reason: "badLine", detail: schedule || command };
    }
    if (!owner && !users.has(user)) return { reason: "noUser", detail: user };
  }
  return /^[ \t]*[^#\s][^\n]*$/.test(
      file.text.slice(file.text.lastIndexOf("\n") + 1),
    )
    ? { reason: "lastLine" }
    : undefined;
}

export async function cronItems(system: System, zone: string): Promise<Item[]> {
  const [files, cronStopped] = await Promise.all([
    cronFiles(system),
    isCronStopped(system),
  ]);
  const users = await usersAmong(
    system,
    files.flatMap((file) =>
      file.place.owner ?? jobsOf(file).map(({ user }) => user)
    ),
  );
  const timings = new Map<string, Timing | undefined>();

  return files.flatMap((file): Item[] => {
    const { place, passedOver } = file;
    const { path, owner } = place;
    const common = { path, owner, kind: owner ? "user" : "system" };
    if (passedOver) {
      const attrs = {
        ...common,
        name: path,
        state: "passedOver",
        reason: passedOver,
      };
      return [{ selector: place.prefix, attrs }];
    }
    const flaw = flawOf(file, users);
    return jobsOf(file).map((job) => {
      const { schedule, command, input, isPaused } = job;
      const timing = timings.getOrInsertComputed(
        schedule,
        () => timingOf(schedule, zone),
      );
      const fault = faultOf(schedule);
      const state = isPaused
        ? "paused"
        : fault
        ? "notUnderstood"
        : flaw
        ? "ignored"
        : "active";
      return {
        selector: selectorOf(place, job),
        attrs: {
          ...common,
          ...{ name: command || input, schedule, command, state },
          user: owner ?? job.user,
          input: input || undefined,
          words: timing?.words,
          ...fault
            ? { reason: fault.kind, detail: fault.text || command }
            : flaw,
          cronStopped: cronStopped || undefined,
          ...runAttributes(state === "active" ? timing?.runs ?? [] : [], zone),
        },
      };
    });
  });
}
