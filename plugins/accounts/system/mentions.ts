// The rules, written by hand, that name a user or a group.
import type { System } from "@tickbird/sdk";
import { outputOf } from "./look_up.ts";

/** For the files that hold much besides names, the part of a line in which a name counts. */
const NAMING_PARTS: readonly (readonly [file: RegExp, part: RegExp])[] = [
  [/^\/etc\/ssh\//, /^\s*(?:(?:Allow|Deny)(?:Users|Groups)|Match)\b(.*)/i],
  [/^\/etc\/systemd\//, /^\s*(?:User|Group|SupplementaryGroups)\s*=(.*)/],
  [/^\/etc\/cron(tab|\.d\/)/, /^\s*(?:@\w+|[\d*]\S*(?:\s+\S+){4})\s+(\S+)/],
  [/^\/etc\/security\/limits/, /^\s*(\S+)/],
];

/** The words of a line that could be a user or a group, without the signs that mark a group. */
export function namesInLine(file: string, line: string): string[] {
  // In sudoers, a number sign before digits starts an id and not a comment.
  const rule = line.replace(/#(?!\d).*/s, "");
  const [, part] = NAMING_PARTS.find(([files]) => files.test(file)) ?? [];
  const words = (part ? part.exec(rule)?.[1] ?? "" : rule)
    .split(/[\s,:=()!"]+/).map((word) => word.replace(/^[%@#]+/, ""));
  // sshd's lists may add a host to a user.
  return words.flatMap((word) => [word, word.replace(/@[^@]*$/, "")])
    .filter(Boolean);
}

/** For each of the names that some file mentions, those files. */
export async function filesNaming(
  system: System,
  names: readonly string[],
): Promise<Map<string, string[]>> {
  const wanted = new Set(names);
  const files = new Map<string, Set<string>>();
  const output = await outputOf(system, "findMentions", { names });
  for (const found of output.split("\n")) {
    const [path = "", line = ""] = found.split("\0");
    // Under `--root`, the tree's own path comes first.
    const file = path.slice(path.lastIndexOf("/etc/"));
    for (const name of wanted.intersection(new Set(namesInLine(file, line)))) {
      files.getOrInsert(name, new Set()).add(file);
    }
  }
  return new Map([...files].map(([name, set]) => [name, [...set].sort()]));
}
