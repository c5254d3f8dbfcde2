// Who may do what. The broker decides by these rules; the front uses them to explain beforehand.
import * as z from "zod";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";

export const Rights = z.object({
  name: z.string(),
  isAdministrator: z.boolean(),
  /** Qualified privileges, each for all Items or for the one named. */
  grants: z.array(
    z.object({ privilege: z.string(), item: z.string().optional() }),
  ),
});
export type Rights = z.infer<typeof Rights>;

/** Stands for "whichever Item suits", before the person has chosen one. */
export const SOME_ITEM = Symbol("some Item");
type Target = string | undefined | typeof SOME_ITEM;

interface Question {
  readonly manifest: Manifest;
  readonly item: Target;
}

export function privilegeOf(name: string, command: Command): string {
  return command.privilege ?? name;
}

/** The privileges that queries need and no command has. Such a query defines its privilege, which can be granted. */
export function queryPrivileges({ permissions }: Manifest): string[] {
  const ofCommands = Object.entries(permissions.commands).map((entry) =>
    privilegeOf(...entry)
  );
  const needed = Object.values(permissions.queries).flatMap(({ privilege }) =>
    privilege || []
  );
  return [...new Set(needed)].filter((name) => !ofCommands.includes(name));
}

/** Whether an administrator has granted this privilege, by its short name, for this Item. */
export function isGranted(
  rights: Rights,
  privilege: string,
  { manifest, item }: Question,
): boolean {
  return rights.grants.some((grant) =>
    grant.privilege === `${manifest.name}.${privilege}` &&
    (grant.item === undefined || item === SOME_ITEM ||
      grant.item === item)
  );
}

/** By what right someone may run a command, if by any. */
export function rightToRun(
  rights: Rights,
  name: string,
  { manifest, item }: Question,
): "administrator" | "self" | "delegate" | undefined {
  const command = manifest.permissions.commands[name];
  if (!command) return undefined;
  if (rights.isAdministrator) return "administrator";
  if (command.self && (item === SOME_ITEM || item === rights.name)) {
    return "self";
  }
  if (command.allow === "everyone") return "delegate";
  const granted = command.allow === "delegates" &&
    isGranted(rights, privilegeOf(name, command), {
      manifest,
      item: command.item && item,
    });
  return granted ? "delegate" : undefined;
}

/** Whether someone may run at least one command of a privilege, or the queries that define it. `item` is a selector. */
export function holds(
  rights: Rights,
  privilege: string,
  { manifest, item }: Question,
): boolean {
  if (rights.isAdministrator) return true;
  if (queryPrivileges(manifest).includes(privilege)) {
    return isGranted(rights, privilege, { manifest, item: undefined });
  }
  // A selector says nothing about grants that name an Attribute. The broker checks each command's own Item.
  const goesByAttribute = Object.values(manifest.categories).some((category) =>
    category.item && category.privileges.includes(privilege)
  );
  const question: Question = {
    manifest,
    item: goesByAttribute ? SOME_ITEM : item,
  };
  return Object.entries(manifest.permissions.commands).some(([name, command]) =>
    privilegeOf(name, command) === privilege &&
    rightToRun(rights, name, question)
  );
}

export function lacksPrivilege(
  rights: Rights,
  privilege: string,
  { manifest, item }: Question,
): Problem {
  const name = `${manifest.name}.${privilege}`;
  const target = item && item !== SOME_ITEM ? ` for ${item}` : "";
  const sentence = `${rights.name} lacks the privilege ${name}${target}`;
  return new Problem("forbidden", sentence, {
    phrase: ["lacksPrivilege", name],
  });
}

export function needsRoot(): Problem {
  const sentence =
    "This change needs root. Start Tickbird with sudo, or practise in the demo";
  return new Problem("forbidden", sentence, { phrase: ["needsRoot"] });
}
