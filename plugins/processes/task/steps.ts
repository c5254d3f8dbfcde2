import type { Item, Params, RunPriv, Step, UserContext } from "@tickbird/sdk";

interface Change {
  readonly command: "signal" | "renice";
  readonly params: Params;
  /** The parameters with which the same command reverses it. */
  readonly undo?: Params;
}

/**
 * A change to one process, right behind a check that its pid has not been given to another. Whoever
 * is not an administrator acts as the process's own user, so that the kernel sets the limits.
 */
export function guardedSteps(
  { runPriv, user }: UserContext & { runPriv: RunPriv },
  { attrs }: Item,
  { command, params, undo }: Change,
): Step[] {
  const identity = { pid: Number(attrs.pid), start: Number(attrs.start) };
  const name = user.isAdministrator ? `${command}Any` : command;
  const target = {
    pid: identity.pid,
    user: user.isAdministrator ? undefined : `${attrs.user}`,
  };
  return [
    runPriv("identify", identity, { undo: [] }),
    runPriv(name, { ...target, ...params }, {
      undo: undo &&
        [runPriv("identify", identity), runPriv(name, { ...target, ...undo })],
    }),
  ];
}

/** Children first, since ending a parent may take them along. */
export const newestFirst = (processes: readonly Item[]): Item[] =>
  processes.toSorted(({ attrs: a }, { attrs: b }) =>
    Number(b.start) - Number(a.start) || Number(b.pid) - Number(a.pid)
  );
