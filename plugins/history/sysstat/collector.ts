// Whether sysstat records, how often, and for how long it keeps what it recorded.
import { Problem, type System } from "@tickbird/sdk";
import { settingOf } from "./shell_settings.ts";

export const SERVICE = "sysstat.service";
export const TIMER = "sysstat-collect.timer";
/** What sysstat's own scripts assume where the settings are silent. */
const USUAL_FOLDER = "/var/log/sysstat";
const USUAL_DAYS = 7;

export interface Unit {
  readonly name: string;
  readonly isEnabled: boolean;
  readonly isActive: boolean;
  readonly isMasked: boolean;
  /** The minutes between a timer's runs, if its schedule is that plain. */
  readonly minutes?: number;
}

export interface Collector {
  /** `untilReboot` runs now, and is not set to start with the machine. */
  readonly state: "missing" | "off" | "untilReboot" | "on";
  readonly folder: string;
  readonly days: number;
  readonly minutes?: number;
  /** None without systemd, where cron runs the collector. */
  readonly units: readonly Unit[];
}

/** Undefined where the program is not installed, or the administered system is only a tree. */
export async function ifAble<Result>(
  asking: Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await asking;
  } catch (error) {
    if (Problem.from(error).lacks) return undefined;
    throw error;
  }
}

function minutesOf(properties: string): number | undefined {
  const [only, ...others] = properties.matchAll(/OnCalendar=(.*?) ;/g);
  const found = /^\*-\*-\* \*:(?:\*|00\/(\d+)):00$/.exec(only?.[1] ?? "");
  return found && others.length === 0 ? Number(found[1] ?? 1) : undefined;
}

function parseUnits(shown: string): Unit[] {
  return shown.split("\n\n").flatMap((block) => {
    const property = (name: string): string =>
      new RegExp(`^${name}=(.*)`, "m").exec(block)?.[1] ?? "";
    if (!["loaded", "masked"].includes(property("LoadState"))) return [];
    return {
      name: property("Id"),
      isEnabled: property("UnitFileState") === "enabled",
      isActive: property("ActiveState") === "active",
      isMasked: property("LoadState") === "masked",
      minutes: minutesOf(block),
    };
  });
}

/** Under systemd, Debian's cron job does nothing, whatever `ENABLED` says. */
function stateOf(units: readonly Unit[], defaults: string): Collector["state"] {
  const timer = units.find(({ name }) => name === TIMER);
  if (!timer) return settingOf(defaults, "ENABLED") === "true" ? "on" : "off";
  if (!timer.isActive) return "off";
  // It is the service that starts the timer at boot.
  const service = units.find(({ name }) => name === SERVICE);
  return timer.isEnabled && service?.isEnabled ? "on" : "untilReboot";
}

export async function readCollector(
  { files, query }: System,
): Promise<Collector> {
  const text = (path: string): Promise<string> =>
    files.read(path).catch((error) => {
      if (Problem.from(error).code === "notFound") return "";
      throw error;
    });
  const [version, shown, settings, defaults] = await Promise.all([
    ifAble(query("version")),
    ifAble(query("units")),
    text("/etc/sysstat/sysstat"),
    text("/etc/default/sysstat"),
  ]);
  const units = parseUnits(shown?.stdout ?? "");
  const folder = settingOf(settings, "SA_DIR")?.replace(/\/+/g, "/")
    .replace(/\/$/, "");
  const days = settingOf(settings, "HISTORY") ?? "";
  return {
    state: version ? stateOf(units, defaults) : "missing",
    folder: folder?.startsWith("/") ? folder : USUAL_FOLDER,
    days: /^\d+$/.test(days) ? Number(days) : USUAL_DAYS,
    minutes: units.find(({ name }) => name === TIMER)?.minutes,
    units,
  };
}
