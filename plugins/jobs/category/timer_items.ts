import type { Item, System } from "@tickbird/sdk";
import { calendarsIn, triggersInWords } from "../timer/calendar.ts";
import { calendarsOf, listTimers, type Properties } from "../timer/systemd.ts";
import { commandIn, UNIT_FOLDER } from "../timer/unit_files.ts";
import { isoOf, runAttributes } from "./job.ts";

/** Whether the unit's file is the administrator's, and not a package's or a template. */
const isLocal = ({ Id, FragmentPath }: Properties): boolean =>
  FragmentPath === UNIT_FOLDER + Id;

/** The command of a service that is one line for the shell, in a file that alone decides it. */
async function shellCommandOf(
  { files }: System,
  service: Properties,
): Promise<string | undefined> {
  if (!isLocal(service) || service.DropInPaths?.includes(`/${service.Id}.d/`)) {
    return undefined;
  }
  return commandIn(await files.read(UNIT_FOLDER + service.Id).catch(() => ""));
}

function stateOf({ ActiveState, UnitFileState }: Properties): string {
  if (ActiveState === "active") return "active";
  return UnitFileState === "enabled" ? "stopped" : "paused";
}

export async function timerItems(
  system: System,
  zone: string,
): Promise<Item[]> {
  const timers = await listTimers(system);
  const schedules = [
    ...new Set(timers.flatMap(({ timer }) => calendarsIn(timer))),
  ];
  const calendars = await calendarsOf(system, schedules);

  return Array.fromAsync(timers, async ({ timer, service, next, last }) => {
    const [own, triggers] = [calendarsIn(timer), triggersInWords(timer)];
    // The next run is systemd's own word, which includes any random delay.
    const later = own.flatMap((text) =>
      calendars[schedules.indexOf(text)]?.runs ?? []
    )
      .filter((time) => time > (next ?? 0)).sort((a, b) => a - b);
    const runs = timer.ActiveState === "active"
      ? [...new Set([...next ? [next] : [], ...later])]
      : [];
    const shellCommand = await shellCommandOf(system, service);
    const programs = (service.ExecStart ?? "").matchAll(
      /argv\[\]=(.*?) ; ignore_errors=/g,
    );
    return {
      selector: `${timer.Id}`,
      attrs: {
        kind: "timer",
        name: timer.Id,
        description: timer.Description,
        path: timer.FragmentPath,
        state: stateOf(timer),
        fileState: timer.UnitFileState,
        schedule: own[0] ?? "",
        triggers: triggers.length,
        words: triggers.join("; "),
        user: service.User ?? "root",
        command: shellCommand ??
          [...programs].map(([, words]) => words).join("; "),
        service: timer.Unit,
        isLocal: isLocal(timer),
        isOverridden: !!timer.DropInPaths?.includes(`/${timer.Id}.d/`),
        isShellCommand: shellCommand !== undefined,
        staysActive: service.RemainAfterExit === "yes",
        lastRun: last && isoOf(last),
        lastFailed: (service.Result ?? "success") !== "success" || undefined,
        ...runAttributes(runs, zone),
      },
    };
  });
}
