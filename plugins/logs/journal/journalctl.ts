// Every query here runs as the person who looks, so the journal's own permissions decide.
import {
  type FilterChoice,
  type Item,
  type PageRequest,
  type Params,
  Problem,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { entryItem } from "./entry.ts";
import { isCursor, selectionOf } from "./selection.ts";

const Boots = z.array(
  z.object({ boot_id: z.string(), first_entry: z.number() }),
);

/** The lines that a query prints. */
async function linesOf(
  context: UserContext,
  query: string,
  params: Params = {},
): Promise<string[]> {
  const { resources } = context;
  const { exitCode, stdout, stderr } = await context.query(query, params)
    .catch((error) => {
      if (Problem.from(error).lacks !== "program") throw error;
      throw new Problem("unavailable", resources.getString("Error.noProgram"));
    });
  if (/No journal files were found/.test(stderr)) {
    throw new Problem("unavailable", resources.getString("Error.noJournal"));
  }
  // It also exits 1 when a pattern matches nothing, and when no file is open to this person.
  if (exitCode === 0 || /^$|insufficient permissions/.test(stderr)) {
    return stdout.split("\n").filter(Boolean);
  }
  if (params.boot && /\bboot\b/i.test(stderr)) {
    const sentence = resources.format("Error.boot", `${params.boot}`);
    throw new Problem("invalid", sentence, { field: "boot" });
  }
  if (/seek to cursor/.test(stderr)) {
    throw new Problem("invalid", resources.getString("Error.cursor"));
  }
  throw new Problem("unavailable", `journalctl failed: ${stderr.trim()}`);
}

/** With long fields, unless they are too much to carry. */
function entryLines(
  context: UserContext,
  query: "entries" | "entry",
  params: Params,
): Promise<string[]> {
  return linesOf(context, query, { ...params, all: "--all" }).catch((error) => {
    if (Problem.from(error).code !== "tooLarge") throw error;
    return linesOf(context, query, params);
  });
}

export async function readPage(
  context: UserContext,
  request: PageRequest,
): Promise<Item[]> {
  const { before, after, limit, filters: { since = "" } } = request;
  const cursor = before ?? after;
  // `--after-cursor` would lose an entry if the cursor's own did not pass the filters, or was gone.
  const lines = cursor ? limit + 1 : limit;
  const found = await entryLines(context, "entries", {
    ...selectionOf(request, context.resources),
    lines,
    // Going forward `--lines` will not do: with `--grep` it turns the order round.
    back: after ? undefined : lines,
  });
  // As JSON, having no journal looks the same as having no entries.
  if (found.length === 0 && !cursor) await linesOf(context, "usage");
  const items = found.map((line) => entryItem(line, "row"))
    .filter(({ selector, attrs }) =>
      selector !== cursor && `${attrs.time}` >= since
    ).slice(0, limit);
  return after ? items.reverse() : items;
}

export async function readEntry(
  context: UserContext,
  cursor: string,
): Promise<Item | undefined> {
  if (!isCursor(cursor)) return undefined;
  const [line] = await entryLines(context, "entry", { cursor, lines: 1 });
  // For an entry that is gone or hidden, journalctl gives the nearest one.
  const item = line ? entryItem(line, "whole") : undefined;
  return item?.selector === cursor ? item : undefined;
}

/** The newest first. Before systemd 251 the list is text, with the same ids and times in it. */
export async function bootChoices(
  context: UserContext,
): Promise<FilterChoice[]> {
  const { resources } = context;
  const lines = await linesOf(context, "boots");
  const boots = lines[0]?.startsWith("[")
    ? Boots.parse(JSON.parse(lines.join(""))).map((boot) => [
      boot.boot_id,
      new Date(boot.first_entry / 1000).toISOString().replace("T", " "),
    ])
    : lines.map((line) => /([0-9a-f]{32}) \w+ (.*)/.exec(line)?.slice(1) ?? []);
  return boots.filter(([id]) => id).reverse().map((
    [value = "", time = ""],
    index,
  ) => ({
    value,
    label: resources.format(
      index === 0 ? "Log.latestBoot" : "Log.bootOf",
      time.slice(0, 16),
    ),
  }));
}

export async function unitChoices(context: UserContext): Promise<string[]> {
  const units = await linesOf(context, "units");
  // Each sign-in leaves a scope, and they would crowd out the rest.
  return units.filter((unit) => !unit.endsWith(".scope")).sort();
}
