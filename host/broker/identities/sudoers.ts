// Reads the rules of sudo and doas, as far as is needed to tell whom they make root.
import { dirname, resolve } from "node:path";

/** sudo gives up at about this depth too, which ends a circle of includes. */
const MAX_INCLUDE_DEPTH = 16;
const INCLUDE = /^[#@]include(dir)?\s+"?(.+?)"?$/;
/** A `#` before a digit starts an id, not a comment. */
const COMMENT = /#(?!\d).*/;
/** `USERS HOSTS = (RUN_AS) COMMANDS`, once the blanks around its commas have gone. */
const RULE = /^(\S+)\s+([^\s=]+)\s*=\s*(?:\(([^):]*)(:[^)]*)?\))?(.*)$/;
const TAGS_AND_OPTIONS = /^(\s*([A-Z_]+\s*:|[A-Z_]+=\S+))*\s*/;
/** A doas rule that is limited neither to a command nor to a target other than root. */
const DOAS_RULE = /^permit\b.*\s:(\S+)(?:\s+as\s+root)?$/;

export interface RootRules {
  /** The lines of each, without comments. They are undefined if it is not set up here. */
  readonly sudo?: readonly string[];
  readonly doas?: readonly string[];
  /** Every file and folder that was tried. A change to any of them may change the rules. */
  readonly paths: readonly string[];
}

/** `prefix` is the tree to read them in, or empty for this machine. */
export function readRootRules(prefix: string): RootRules {
  const paths: string[] = [];
  function attempt<Result>(
    path: string,
    read: (path: string) => Result,
  ): Result | undefined {
    paths.push(prefix + path);
    try {
      return read(prefix + path);
    } catch {
      return undefined;
    }
  }

  function linesOf(file: string, depth = 0): string[] | undefined {
    const text = attempt(file, Deno.readTextFileSync);
    return text?.replace(/\\\r?\n/g, " ").split("\n").flatMap((line) => {
      const [, isFolder, name] = INCLUDE.exec(line.trim()) ?? [];
      if (name === undefined) return line.replace(COMMENT, "").trim() || [];
      if (depth >= MAX_INCLUDE_DEPTH) return [];
      const path = resolve(dirname(file), name);
      // sudo passes over names with a dot or a final tilde, which editors and packages leave behind.
      const files = !isFolder
        ? [path]
        : (attempt(path, (folder) => [...Deno.readDirSync(folder)]) ?? [])
          .filter(({ name }) => !/\.|~$/.test(name)).map(({ name }) =>
            `${path}/${name}`
          ).sort();
      return files.flatMap((included) => linesOf(included, depth + 1) ?? []);
    });
  }

  return {
    sudo: linesOf("/etc/sudoers"),
    doas: linesOf("/etc/doas.conf"),
    paths,
  };
}

/** Whether the rules let a group's members run any command as root on this host. */
export function makesRoot(
  { sudo = [], doas = [] }: RootRules,
  { name, gid, host }: { name: string; gid?: number; host: string },
): boolean {
  const lines = sudo.map((line) => line.replace(/\s*,\s*/g, ","));
  const aliases = new Map(
    lines.filter((line) => /^\w+_Alias\s/.test(line)).flatMap((line) =>
      [...line.matchAll(/([A-Z][A-Z\d_]*)\s*=\s*([^\s:]+)/g)].map((
        [, alias, list],
      ) => [alias, list])
    ),
  );
  /** As in sudo, the last item that matches decides, and a `!` turns it round. */
  function lists(list: string, wanted: readonly string[], depth = 0): boolean {
    const decisive = list.split(",").map((item) =>
      item.trim().replaceAll('"', "")
    ).findLast((item) => {
      const plain = item.replace(/^!/, "");
      const inner = depth < MAX_INCLUDE_DEPTH && aliases.get(plain);
      return inner ? lists(inner, wanted, depth + 1) : wanted.includes(plain);
    });
    return !!decisive && !decisive.startsWith("!");
  }

  const verdicts = lines.flatMap((line) => {
    const [, users = "", hosts = "", runAs, runAsGroups, rest = ""] =
      RULE.exec(line) ?? [];
    const commands = rest.split(",").map((item) =>
      item.replace(TAGS_AND_OPTIONS, "")
    ).join();
    const applies = lists(users, [`%${name}`, `%#${gid}`]) &&
      lists(hosts, ["ALL", host, host.replace(/\..*/, "")]) &&
      lists(runAs?.trim() || (runAsGroups ? "" : "root"), [
        "ALL",
        "root",
        "#0",
      ]);
    if (!applies) return [];
    if (lists(commands, ["ALL"])) return [true];
    return commands.split(",").includes("!ALL") ? [false] : [];
  });
  return !!verdicts.at(-1) ||
    doas.some((line) => DOAS_RULE.exec(line)?.[1] === name);
}
