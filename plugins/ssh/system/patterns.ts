// OpenSSH's patterns, and whom a `Match` block is for.
import type { Directive } from "./directives.ts";

export interface Account {
  readonly name: string;
  readonly groups: readonly string[];
}

/** Whether a pattern, in which `*` and `?` are wildcards, fits a name. */
export function fits(pattern: string, name: string): boolean {
  const source = pattern.replace(
    /\*+|./gsu,
    (sign) =>
      sign.startsWith("*") ? ".*" : sign === "?" ? "." : RegExp.escape(sign),
  );
  return new RegExp(`^${source}$`, "su").test(name);
}

/** In a list with commas, one fitting pattern that starts with `!` outweighs all the others. */
function listFits(list: string, names: readonly string[]): boolean {
  const fitting = list.split(",").filter((pattern) =>
    names.some((name) => fits(pattern.replace(/^!/, ""), name))
  );
  return fitting.length > 0 &&
    !fitting.some((pattern) => pattern.startsWith("!"));
}

/** Whether a line holds for an account wherever it connects from. */
export function holdsFor(
  { matches }: Directive,
  { name, groups }: Account,
): boolean {
  return matches.every((criteria) => {
    const words = criteria.flatMap((word) => word.split("=")).filter(Boolean);
    for (let at = 0; at < words.length; at++) {
      const kind = words[at]?.toLowerCase();
      if (kind === "all") continue;
      const list = words[++at] ?? "";
      const holds = kind === "user"
        ? listFits(list, [name])
        : kind === "group"
        ? listFits(list, groups)
        : list === "*";
      if (!holds) return false;
    }
    return true;
  });
}
