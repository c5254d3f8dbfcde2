// What systemd says about timers.
import { Problem, type System, z } from "@tickbird/sdk";

/** One unit, as `systemctl show` gives it. A property that comes again gains a line. */
export type Properties = Readonly<Record<string, string | undefined>>;

const UnitFiles = z.array(z.object({ unit_file: z.string() }));
/** Times are microseconds since 1970. */
const Timers = z.array(z.object({
  unit: z.string(),
  next: z.number().nullable(),
  last: z.number().nullable(),
}));

export interface Timer {
  readonly timer: Properties;
  readonly service: Properties;
  /** In milliseconds since 1970. */
  readonly next?: number;
  readonly last?: number;
}

/** What systemctl prints, or undefined where there is no systemd to ask. */
async function ask(
  system: System,
  query: string,
  units?: readonly string[],
): Promise<string | undefined> {
  const answer = await system.query(query, { units }).catch((error) => {
    if (!Problem.from(error).lacks) throw error;
  });
  const isAbsent =
    /not been booted with systemd|Running in chroot|Failed to connect to/;
  if (!answer || isAbsent.test(answer.stderr)) return undefined;
  // A pattern that matches no unit file makes it exit 1 without a word.
  if (answer.exitCode === 0 || answer.stderr === "") return answer.stdout;
  throw new Problem(
    "unavailable",
    `systemd does not answer: ${answer.stderr.trim()}`,
  );
}

/** The units' properties in the same order, or none where there is no systemd. */
export async function show(
  system: System,
  units: readonly string[],
): Promise<Properties[]> {
  const text = units.length > 0 && await ask(system, "showUnits", units) || "";
  return text.split("\n\n").filter((block) => block.trim()).map((block) => {
    const properties = new Map<string, string>();
    for (const [, name = "", value] of block.matchAll(/^(\w+)=([^\n]+)/gm)) {
      const earlier = properties.get(name);
      properties.set(name, earlier ? `${earlier}\n${value}` : `${value}`);
    }
    return Object.fromEntries(properties);
  });
}

/** The times of a timer that counts from boot waver, so they are rounded to the second. */
function timeOf(microseconds?: number | null): number | undefined {
  const time = Math.round((microseconds ?? 0) / 1e6) * 1000;
  return new Date(time).getTime() > 0 ? time : undefined;
}

export async function listTimers(system: System): Promise<Timer[]> {
  const loadedText = await ask(system, "loadedTimers");
  if (!loadedText?.startsWith("[")) return [];
  const loaded = new Map(
    Timers.parse(JSON.parse(loadedText)).map((one) => [one.unit, one]),
  );
  const installed = UnitFiles.parse(
    JSON.parse(await ask(system, "timerFiles") || "[]"),
  )
    .map(({ unit_file }) => unit_file).filter((name) =>
      !name.endsWith("@.timer")
    );
  const shown = await show(system, [
    ...new Set([...loaded.keys(), ...installed]),
  ]);
  // An alias is shown as the timer that it stands for.
  const timers = [...new Map(shown.map((timer) => [timer.Id, timer])).values()]
    .filter(({ LoadState }) => LoadState === "loaded");
  const services = await show(system, timers.map(({ Unit }) => `${Unit}`));
  return timers.map((timer, index) => ({
    timer,
    service: services[index] ?? {},
    next: timeOf(loaded.get(`${timer.Id}`)?.next),
    last: timeOf(loaded.get(`${timer.Id}`)?.last),
  }));
}

/** Whether systemd knows that cron is installed, and is not running. */
export async function isCronStopped(system: System): Promise<boolean> {
  const [cron] = await show(system, ["cron.service"]);
  return !!cron && cron.LoadState !== "not-found" &&
    cron.ActiveState !== "active";
}

export interface Calendar {
  /** The schedule in systemd's full form. */
  readonly normalized: string;
  readonly runs: readonly number[];
}

/** What systemd makes of each `OnCalendar` value, or none at all if it refuses one. */
export async function calendarsOf(
  system: System,
  schedules: readonly string[],
): Promise<Calendar[]> {
  if (schedules.length === 0) return [];
  const { exitCode, stdout } = await system.query("calendar", { schedules });
  if (exitCode !== 0) return [];
  return stdout.split("\n\n").map((block) => {
    // Each time is printed in the machine's zone, and again in UTC if that differs.
    const times = block.matchAll(
      /^(?!.*form:).* (\d{4}-\d\d-\d\d) ([\d:]{8}) (?:UTC|GMT)$/gm,
    );
    return {
      normalized: /Normalized form: (.*)/.exec(block)?.[1] ?? "",
      runs: [
        ...new Set(times.map(([, day, time]) => Date.parse(`${day}T${time}Z`))),
      ],
    };
  });
}
