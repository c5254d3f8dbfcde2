// PC-BSD's client fills its form for a new user with FreeBSD's shell and groups.
import type { UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { checkShell } from "../task/checks.ts";

const BSD_SHELL = "/bin/csh";

interface Choices {
  readonly shell?: string;
  readonly other_groups?: string[];
}

/** Replaces those of FreeBSD's defaults that this machine lacks, with a sentence for each. */
export async function withoutBsdDefaults(
  { shell, other_groups }: Choices,
  context: UserContext,
): Promise<{ choices: Choices; notes: string[] }> {
  const { groups, adminGroups } = await accountsFor(context);
  const notes: string[] = [];
  const note = (key: string, ...args: string[]): number =>
    notes.push(context.resources.format(`Warning.${key}`, ...args));

  if (shell === BSD_SHELL && await checkShell(context, shell)) {
    note("defaultShell", shell);
    shell = undefined;
  }
  const adminGroup = adminGroups.find((name) => groups.has(name));
  other_groups = other_groups?.flatMap((name) => {
    if (groups.has(name)) return [name];
    if (name === "operator") {
      note("groupLeftOut", name);
      return [];
    }
    if (name !== "wheel" || !adminGroup) return [name];
    note("groupReplaced", name, adminGroup);
    return [adminGroup];
  });
  return { choices: { shell, other_groups }, notes };
}
