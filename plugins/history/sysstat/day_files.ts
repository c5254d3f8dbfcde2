// sysstat's daily files. A name such as sa21 does not say which month, so only the records' own
// times place them.
import {
  Problem,
  type Span,
  type System,
  type UserContext,
} from "@tickbird/sdk";
import type { Machine } from "./devices.ts";
import { type Day, parseDay } from "./sadf.ts";

const DAY_MS = 86_400_000;
const LISTED =
  /^(sa(?:\d{2}|\d{8})(?:\.(?:xz|gz|Z|bz2|lz|lzo|zst))?) (\S+) (\S+) (\d+)$/gm;
/** A month then takes four queries, which run side by side. */
const FILES_PER_QUERY = 8;
/** About 20 MB. */
const MAX_KEPT_READINGS = 60_000;

export interface DayFile {
  readonly name: string;
  readonly modified: number;
  /** Differs once its content or its mode has changed. */
  readonly version: string;
}

/** What has been parsed, by reader and file, with the least recently used first. */
const kept = new Map<string, { version: string; day: Day }>();

export async function listDayFiles(
  { query }: System,
  folder: string,
): Promise<DayFile[]> {
  const { stdout } = await query("dayFiles", { folder });
  // The collector makes the file a moment before it writes to it.
  return [...stdout.matchAll(LISTED)].filter(([, , , , size]) => size !== "0")
    .map(([version, name = "", modified]) => (
      { name, version, modified: Number(modified) * 1000 }
    ));
}

/** A file holds nothing later than its last change, nor much earlier than a date in its name. */
function mayHold({ name, modified }: DayFile, { from, to }: Span): boolean {
  const [, ...date] = /^sa(\d{4})(\d\d)(\d\d)/.exec(name) ?? [];
  const named = date.length > 0 ? Date.parse(date.join("-")) : NaN;
  return modified >= from && !(named - DAY_MS > to);
}

/** The text for each file. What is too much for one query is asked for in halves. */
async function textsOf(
  context: System,
  { folder, names }: { folder: string; names: readonly string[] },
): Promise<string[]> {
  try {
    const { stdout, stderr } = await context.query("records", {
      folder,
      names,
    });
    const parts = stdout.split(/^@file .*\n/m).slice(1);
    return names.map((_, at) => parts[at] ?? `@fault ${stderr.trim()}`);
  } catch (error) {
    const { code, message } = Problem.from(error);
    if (code !== "tooLarge") throw error;
    if (names.length === 1) return [`@fault ${message}`];
    const half = Math.ceil(names.length / 2);
    return [
      ...await textsOf(context, { folder, names: names.slice(0, half) }),
      ...await textsOf(context, { folder, names: names.slice(half) }),
    ];
  }
}

function forgetOldest(): void {
  let count = kept.values().reduce((n, { day }) => n + day.stamps.length, 0);
  for (const [key, { day }] of kept) {
    if (count <= MAX_KEPT_READINGS) return;
    count -= day.stamps.length;
    kept.delete(key);
  }
}

/** The files that may hold part of a span, by name, as far as this person may read them. */
export async function readDays(
  context: UserContext,
  { folder, span, machine }: {
    folder: string;
    span: Span;
    machine: Promise<Machine>;
  },
): Promise<Map<string, Day>> {
  const { isAdministrator, name: user } = context.user;
  const keyOf = (name: string): string =>
    `${isAdministrator ? "" : user}:${folder}/${name}`;
  const files = (await listDayFiles(context, folder))
    .filter((file) => mayHold(file, span));
  const days = new Map<string, Day>();
  for (const { name, version } of files) {
    const known = kept.get(keyOf(name));
    if (known?.version === version) days.set(name, known.day);
  }
  const batches = Map.groupBy(
    files.map(({ name }) => name).filter((name) => !days.has(name)),
    (_, at) => Math.floor(at / FILES_PER_QUERY),
  );
  await Promise.all([...batches.values()].map(async (names) => {
    const texts = await textsOf(context, { folder, names });
    for (const [at, name] of names.entries()) {
      days.set(name, parseDay(texts[at] ?? "", await machine));
    }
  }));
  for (const { name, version } of files) {
    const day = days.get(name);
    kept.delete(keyOf(name));
    // A fault may pass, as when the missing decompressor is installed.
    if (day && day.fault === undefined) kept.set(keyOf(name), { version, day });
  }
  forgetOldest();
  return days;
}
