// The whole configuration in the order in which sshd reads it, and which of its lines count.
import { Problem, type System } from "@tickbird/sdk";
import { type Line, parseLines, splitWords } from "./syntax.ts";

export const MAIN_FILE = "/etc/ssh/sshd_config";
export const DROP_INS = "/etc/ssh/sshd_config.d/";
export const OPTIONS_FILE = "/etc/default/ssh";

export interface Directive extends Line {
  readonly file: string;
  /** The criteria of each `Match` block that it is in. There are several if a block includes a file. */
  readonly matches: readonly (readonly string[])[];
}

export interface ConfigFiles {
  read(path: string): Promise<string>;
  /** The files that an absolute pattern stands for. */
  expand(pattern: string): Promise<string[]>;
}

/** Every line of these keywords counts. Of any other keyword, only the first does. */
const ADD_UP = new Set([
  "port",
  "listenaddress",
  "allowusers",
  "allowgroups",
  "denyusers",
  "denygroups",
  "acceptenv",
  "hostkey",
  "hostcertificate",
  "subsystem",
]);
const MAX_DEPTH = 16;

export const addsUp = (key: string): boolean => ADD_UP.has(key);

/** Each file is read once, so that all who ask get the same answer. */
export function configFilesOf({ files, query }: System): ConfigFiles {
  const texts = new Map<string, Promise<string>>();
  const lists = new Map<string, Promise<string[]>>();
  async function read(file: string): Promise<string> {
    try {
      return await files.read(file);
    } catch (error) {
      if (Problem.from(error).code !== "forbidden") throw error;
    }
    const { exitCode, stdout, stderr } = await query("readIncluded", { file });
    if (exitCode === 0) return stdout;
    throw new Problem("unavailable", `Cannot read ${file}: ${stderr.trim()}`);
  }
  async function expand(pattern: string): Promise<string[]> {
    const { stdout } = await query("listIncluded", {
      pattern: `.${pattern}`,
    });
    return stdout.split("\0").filter(Boolean).map(tidy);
  }
  return {
    read: (path) => texts.getOrInsertComputed(path, read),
    expand: (pattern) => lists.getOrInsertComputed(pattern, expand),
  };
}

function tidy(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return `/${parts.join("/")}`;
}

export const patternOf = (included: string): string =>
  tidy(included.startsWith("/") ? included : `/etc/ssh/${included}`);

/** A `Match` block ends at the next one, or at the end of its own file. */
export async function readDirectives(files: ConfigFiles): Promise<Directive[]> {
  const directives: Directive[] = [];
  async function walk(
    file: string,
    { outer, depth }: { outer: Directive["matches"]; depth: number },
  ): Promise<void> {
    if (depth > MAX_DEPTH) {
      throw new Problem(
        "unavailable",
        `The Include lines of ${file} go round in a circle`,
      );
    }
    let matches = outer;
    for (const line of parseLines(await files.read(file))) {
      if (line.key === "match") matches = [...outer, line.words];
      else if (line.key !== "include") {
        directives.push({ ...line, file, matches });
      } else {
        for (const word of line.words) {
          for (const path of (await files.expand(patternOf(word))).toSorted()) {
            await walk(path, { outer: matches, depth: depth + 1 });
          }
        }
      }
    }
  }
  await walk(MAIN_FILE, { outer: [], depth: 0 });
  return directives;
}

/** Whether it holds for every connection: it is in no block, or in `Match all`. */
export const isGeneral = ({ matches }: Directive): boolean =>
  matches.every((criteria) => criteria.join().toLowerCase() === "all");

/** The lines that decide a setting. A block that applies beats every line outside the blocks. */
export function deciding(
  directives: readonly Directive[],
  key: string,
  applies: (directive: Directive) => boolean = isGeneral,
): Directive[] {
  const all = directives.filter((one) => one.key === key && applies(one));
  const inBlocks = all.filter(({ matches }) => matches.length > 0);
  const counted = inBlocks.length > 0 ? inBlocks : all;
  return addsUp(key) ? counted : counted.slice(0, 1);
}

/**
 * The settings that Debian's `SSHD_OPTS` puts on the command line, where `sshd -T` does not see
 * them. Another configuration file has the key `-f`.
 */
export function commandLineOf(text: string): Directive[] {
  const lines = text.split("\n");
  const index = lines.findLastIndex((line) => /^\s*SSHD_OPTS=/.test(line));
  const value = splitWords(lines[index]?.replace(/^[^=]*=/, "") ?? "");
  const words = splitWords(value.join(" "));
  const place = { file: OPTIONS_FILE, line: index + 1, matches: [] };
  return words.flatMap((word, at) => {
    const [, option, attached] = /^-[46Ddeq]*([fop])(.*)/.exec(word) ?? [];
    const argument = attached || (words[at + 1] ?? "");
    if (option === "f") {
      return { name: "-f", key: "-f", words: [argument], ...place };
    }
    if (!option) return [];
    return parseLines(option === "p" ? `Port ${argument}` : argument)
      .map((line) => ({ ...line, ...place }));
  });
}

export const placeOf = (
  { file, line }: Pick<Directive, "file" | "line">,
): string => `${file}:${line}`;
