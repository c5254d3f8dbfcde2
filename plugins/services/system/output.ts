// What systemctl prints, as data.
import { z } from "@tickbird/sdk";

/** One unit, as `systemctl show` gives it. A property without a value is absent. */
export type Properties = Readonly<Record<string, string | undefined>>;

export const LoadedUnits = z.array(z.object({
  unit: z.string(),
  load: z.string(),
  active: z.string(),
  sub: z.string(),
  description: z.string(),
}));

export const UnitFiles = z.array(
  z.object({ unit_file: z.string(), state: z.string() }),
);

/** Times are microseconds since 1970. */
export const Timers = z.array(z.object({
  unit: z.string(),
  next: z.number().nullable(),
  last: z.number().nullable(),
}));

/** Units are parted by an empty line. A property that comes again, as `Listen` does, gains a line. */
export function parseShow(text: string): Properties[] {
  return text.split("\n\n").filter((block) => block.trim()).map((block) => {
    const properties = new Map<string, string>();
    for (const [, name = "", value] of block.matchAll(/^(\w+)=([^\n]+)/gm)) {
      const earlier = properties.get(name);
      properties.set(name, earlier ? `${earlier}\n${value}` : `${value}`);
    }
    return Object.fromEntries(properties);
  });
}

/** A list, in its order. A word that holds a space or a backslash comes in quotes, with the backslash doubled. */
export function wordsIn(list = ""): string[] {
  return (list.match(/"(?:\\.|[^"\\])*"|[^ ]+/g) ?? []).map((word) =>
    word.startsWith('"') ? word.slice(1, -1).replace(/\\(.)/g, "$1") : word
  );
}

/** A list of units, sorted. */
export function namesIn(list = ""): string[] {
  return wordsIn(list).sort();
}

/** From `Sun 2026-12-20 02:24:11 UTC` to ISO 8601. Queries run with TZ=UTC. */
export function timeIn(text = ""): string | undefined {
  const [, day, time] = /(\d{4}-\d\d-\d\d) ([\d:]{8}) UTC$/.exec(text) ?? [];
  return day && `${day}T${time}Z`;
}

export function timeOf(microseconds?: number | null): string | undefined {
  // To the second: a timer that counts from boot is converted anew each time, and wavers.
  const date = new Date(Math.round((microseconds ?? 0) / 1e6) * 1000);
  return date.getTime() > 0
    ? date.toISOString().replace(".000", "")
    : undefined;
}
