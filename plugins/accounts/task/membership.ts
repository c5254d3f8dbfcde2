import type { Params, RunPriv, Step } from "@tickbird/sdk";

interface MembershipChange {
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly commands: readonly [add: string, remove: string];
  paramsFor(name: string): Params;
}

/** A step for each name that comes or goes, each the other's inverse. */
export function membershipSteps(
  runPriv: RunPriv,
  change: MembershipChange,
): Step[] {
  const { commands: [add, remove], paramsFor } = change;
  const [before, after] = [new Set(change.before), new Set(change.after)];
  const step = (command: string, inverse: string) => (name: string): Step =>
    runPriv(command, paramsFor(name), {
      undo: runPriv(inverse, paramsFor(name)),
    });
  return [
    ...[...after.difference(before)].map(step(add, remove)),
    ...[...before.difference(after)].map(step(remove, add)),
  ];
}
