// Names that stand for Tickbird itself, where a plugin's name, a program or a path is due.

/** The plugin to which the log ascribes the jobs of `rpc/dispatcher`. */
export const DISPATCHER = "tickbird.dispatcher";

/** Whether a manifest's program or path reaches Tickbird's own state, and not the machine. */
export function isBuiltIn(name: string | undefined): boolean {
  return !!name?.startsWith("tickbird:");
}
