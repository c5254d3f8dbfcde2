// Keeps a Category's `follow` running, and turns what it reports into a calm series of reads.
import { type Following, followStream } from "../../../plugins/sdk/follow.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { System } from "../../../plugins/sdk/system.ts";

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 300_000;
/** One that has lasted this long is started again promptly. */
const STEADY_MS = 60_000;
/** A change is reported after this long, with those that come meanwhile. */
const GATHER_MS = 50;
/** While changes keep coming, the wait doubles up to this. */
const MAX_GATHER_MS = 2000;

export interface FollowOptions {
  readonly system: System;
  readonly signal: AbortSignal;
  /** Is called after changes, and when following starts or stops being reliable. */
  readonly onNews: (news: { isFollowed: boolean; isChange: boolean }) => void;
}

/** Gives a function whose calls lead to a call of `report`, soon after the first and seldom in a flood. */
export function gathering(report: () => void, signal: AbortSignal): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let wait = GATHER_MS;
  let reported = -Infinity;
  signal.addEventListener("abort", () => clearTimeout(timer));
  return () => {
    if (timer !== undefined || signal.aborted) return;
    const isFlood = Date.now() - reported < Math.max(wait, 10 * GATHER_MS);
    wait = isFlood ? Math.min(2 * wait, MAX_GATHER_MS) : GATHER_MS;
    timer = setTimeout(() => {
      timer = undefined;
      reported = Date.now();
      report();
    }, wait);
  };
}

export function keepFollowing(
  follow: NonNullable<Following["follow"]>,
  { system, signal: unwanted, onNews }: FollowOptions,
): void {
  let isFollowed = false;
  let retryMs = FIRST_RETRY_MS;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let lastFault: string | undefined;
  const changed = gathering(
    () => onNews({ isFollowed, isChange: true }),
    unwanted,
  );

  function setFollowed(now: boolean): void {
    if (now === isFollowed || unwanted.aborted) return;
    isFollowed = now;
    onNews({ isFollowed, isChange: false });
  }

  async function attempt(): Promise<void> {
    const started = Date.now();
    const ended = new AbortController();
    const signal = AbortSignal.any([unwanted, ended.signal]);
    const ready = (): void => void (signal.aborted || setFollowed(true));
    const follower = { signal, ready, changed };
    try {
      await (typeof follow === "string"
        ? followStream(system, follow, follower)
        : follow(system, follower));
    } catch (error) {
      // What this machine lacks is no fault of the plugin's, and polling makes up for it.
      const { code, message } = Problem.from(error);
      if (code !== "unavailable" && message !== lastFault && !signal.aborted) {
        console.error("follow: %s", lastFault = message);
      }
    }
    ended.abort();
    setFollowed(false);
    if (unwanted.aborted) return;
    if (Date.now() - started > STEADY_MS) retryMs = FIRST_RETRY_MS;
    retry = setTimeout(attempt, retryMs);
    retryMs = Math.min(2 * retryMs, MAX_RETRY_MS);
  }

  unwanted.addEventListener("abort", () => clearTimeout(retry));
  void attempt();
}
