// Shortens what `deno test` printed for a failed file to a few lines for each failure.
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";

const MAX_FAILURES = 3;
const MAX_LINES = 8;
const MAX_WIDTH = 200;

const HEADING = /^(?:(.*) => \S+:\d+:\d+|\S+ \((uncaught error)\))\nerror: /gm;
/** Deno quotes the line that threw, and points at it from below. */
const QUOTED_SOURCE = /^.*\n\s*\^$/gm;
const FRAME = /^\s+at .*(?::\d+:\d+|<anonymous>|index \d+)\)?$/;

const shorten = (line: string): string =>
  line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}…` : line;

const linesOf = (text: string): string[] =>
  text.split("\n").filter((line) => line.trim());

/** The first place in the project, and the first in the test's own file if that is another. */
function placesIn(
  lines: readonly string[],
  { file, root }: { file: string; root: string },
): string[] {
  const places = lines.filter((line) => FRAME.test(line))
    .flatMap((line) =>
      line.split(join(root, "/"))[1]?.replace(/\)$/, "") ?? []
    );
  const own = places.find((place) => place.startsWith(`${file}:`));
  return [...new Set([places[0], own])].flatMap((place) =>
    place ? `at ${place}` : []
  );
}

/** `root` is the project's folder, and `file` is relative to it. */
export function failureDigest(
  printed: string,
  where: { file: string; root: string },
): string[] {
  const output = stripVTControlCharacters(printed);
  const errors = /^ ERRORS $(.*)^ FAILURES $/ms.exec(output)?.[1] ?? "";
  const headings = [...errors.matchAll(HEADING)];
  // The file did not load, or its process died.
  if (headings.length === 0) {
    return linesOf(output).slice(-MAX_LINES).map(shorten);
  }
  return headings.flatMap((heading, index) => {
    const name = heading[1] ?? heading[2] ?? "";
    // One failed step often fails those after it, so the later ones are only named.
    if (index >= MAX_FAILURES) return name;
    const lines = linesOf(
      errors.slice(
        heading.index + heading[0].length,
        headings[index + 1]?.index,
      ).replace(QUOTED_SOURCE, ""),
    );
    const message = lines.filter((line) => !FRAME.test(line));
    return [
      name,
      ...[...message.slice(0, MAX_LINES), ...placesIn(lines, where)].map((
        line,
      ) => `  ${line}`),
    ];
  }).map(shorten);
}
