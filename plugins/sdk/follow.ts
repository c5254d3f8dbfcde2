import type { System } from "./system.ts";

export const RECHECK_SECONDS = 60;
/** Most programs do not say when they have begun to listen. One that has run this long is taken to. */
const READY_AFTER_MS = 5000;

/** What a Category's `follow` reports through. */
export interface Follower {
  /** Aborts when nobody looks any more, and when `follow` has ended. */
  readonly signal: AbortSignal;
  /** Says that no change will be missed from now on. The Category is read once more, and polling stops. */
  ready(): void;
  /** Has the Category read again. A burst of calls leads to few reads. */
  changed(): void;
}

/** How a Category hears of changes, so that it need not be polled. */
export interface Following {
  /**
   * The name of a stream whose every line means a change, or a function that runs for as long as it
   * can tell of changes. When either ends, `everySeconds` applies until it has been started again.
   */
  readonly follow?:
    | string
    | ((system: System, follower: Follower) => Promise<void>);
  /** Takes the place of `everySeconds` while changes are followed; 60 unless set. */
  readonly recheckSeconds?: number;
}

/** What a `follow` that names a stream does: each line is a change, and it is ready after five seconds. */
export async function followStream(
  { stream }: System,
  name: string,
  { signal, ready, changed }: Follower,
): Promise<void> {
  const timer = setTimeout(ready, READY_AFTER_MS);
  try {
    for await (const _ of stream(name, { signal })) changed();
  } finally {
    clearTimeout(timer);
  }
}
