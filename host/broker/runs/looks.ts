// An exit code does not say what a command has changed, so a run looks at the system.
import type { Params } from "../../shared/messages/values.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { lookAtPath, typeOf } from "../invocations/param_types.ts";
import { valuesOf } from "../invocations/param_value.ts";
import type { Target } from "../target/target.ts";
import type { ApprovedCall } from "../plans/approved.ts";

/** By a thing's name for people, how it looked. What could not be looked at is left out. */
export type Sight = ReadonlyMap<string, string>;

export interface Eyes {
  readonly target: Target;
  /** Runs one of the plugin's queries with those of the values that it takes, and gives what it printed. */
  readonly query: (
    name: string,
    params: Params,
  ) => Promise<{ given: Params; answer: string }>;
}

/** Looks at what a call's parameters name, and at what its command's `look` query prints. */
export async function lookAt(
  { command, call, shown }: ApprovedCall,
  { target, query }: Eyes,
): Promise<Sight> {
  let local: LocalAccounts | undefined;
  const accounts = (): LocalAccounts =>
    local ??= new LocalAccounts(target.prefix);
  const sight = new Map<string, string>();
  for (const { param, value } of valuesOf(command, call.params)) {
    const seen = await typeOf(param).look?.(value, { target, accounts });
    if (seen !== undefined) sight.set(`${param.type} ${value}`, seen);
  }
  const file = shown.file && !command.file?.through &&
    await lookAtPath(shown.file.path);
  if (file) sight.set(`${shown.file?.path}`, file);
  const looked = command.look &&
    await query(command.look, call.params).catch(() => undefined);
  if (looked) {
    const about = Object.values(looked.given).flat().join(", ");
    sight.set(
      about ? `${about} (${command.look})` : `${command.look}`,
      looked.answer.replaceAll("\0", "\n"),
    );
  }
  return sight;
}

/**
 * The things that were seen both times, and differ. `restorable` leaves out what comes after a NUL,
 * such as a file's time, which differs even after an inverse that worked.
 */
export function differences(
  then: Sight,
  now: Sight,
  { restorable } = { restorable: false },
): string[] {
  const part = (seen: string): string =>
    restorable ? seen.replace(/\0.*/s, "") : seen;
  return [...then].filter(([thing, seen]) =>
    part(now.get(thing) ?? seen) !== part(seen)
  ).map(([thing]) => thing);
}
