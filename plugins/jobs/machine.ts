// Facts about the machine that both cron's jobs and timers need.
import { type Params, Problem, type System } from "@tickbird/sdk";

/** A file's text, or undefined if there is no such file. */
export function readIfThere(
  { files }: System,
  path: string,
): Promise<string | undefined> {
  return files.read(path).catch((error) => {
    if (Problem.from(error).code === "notFound") return undefined;
    throw error;
  });
}

/** What a query prints, or undefined if its program is missing or this is a tree under `--root`. */
export function askIfPossible(
  system: System,
  query: string,
  params?: Params,
): Promise<string | undefined> {
  return system.query(query, params).then(({ stdout }) => stdout, (error) => {
    if (Problem.from(error).lacks) return undefined;
    throw error;
  });
}

function isZone(name: string): boolean {
  try {
    return !!Temporal.Now.zonedDateTimeISO(name);
  } catch {
    return false;
  }
}

export async function timeZoneOf(system: System): Promise<string> {
  const link = await askIfPossible(system, "zoneLink") ?? "";
  const name = /zoneinfo\/(?:posix\/|right\/)?(.+)/.exec(link)?.[1] ??
    (await readIfThere(system, "/etc/timezone"))?.trim();
  return name && isZone(name) ? name : "UTC";
}

/** Those of the names that are users, whether local or from a directory. */
export async function usersAmong(
  system: System,
  names: readonly string[],
): Promise<Set<string>> {
  const namesIn = (entries = ""): Set<string> =>
    new Set(entries.match(/^[^:\n]+(?=:)/gm));
  const local = namesIn(await readIfThere(system, "/etc/passwd"));
  const others = [...new Set(names)].filter((name) =>
    !local.has(name) && /^(?!-)\P{Cc}{1,256}$/u.test(name)
  );
  const found = others.length > 0
    ? await askIfPossible(system, "users", { names: others })
    : "";
  return local.union(namesIn(found)).intersection(new Set(names));
}
