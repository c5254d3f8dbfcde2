import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Actor } from "../sessions/sessions.ts";

export interface BuiltIn {
  run(args: readonly string[]): unknown;
}

export interface BuiltInCommand extends BuiltIn {
  /** Throws unless this person may run it, whatever a manifest allows. */
  permit(actor: Actor, args: readonly string[]): void;
  /** Whether it changes how this person signs in, so that they must have just proved who they are. */
  needsProof?(actor: Actor, args: readonly string[]): boolean;
}

/** The built-ins of one subject, by their names. */
export interface BuiltInGroup {
  readonly queries: Readonly<Record<string, BuiltIn>>;
  readonly commands: Readonly<Record<string, BuiltInCommand>>;
}

export function requireAdministrator({ rights }: Actor): void {
  if (!rights.isAdministrator) {
    throw new Problem("forbidden", "Only an administrator may do this");
  }
}
