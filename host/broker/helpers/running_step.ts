// A step's program outlives the broker or guard that started it. It is noted in `<run>.step`, so that
// whoever takes the run over does not revert a change that is still being made.
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { KILL_AFTER_MS } from "../programs/execute.ts";
import {
  bootId,
  isAlive,
  processMark,
  readJson,
  uptime,
  writeJson,
} from "./probation_files.ts";

const POLL_MS = 100;

interface RunningStep {
  /** The program, which leads a process group, as `processMark` gives it. */
  readonly mark: string;
  /** The uptime at which it has had its time. */
  readonly overdueAt: number;
  /** Whether it is ended along with the broker. */
  readonly killable: boolean;
}

/** Keeps the note on one step of the run whose files start with `path`, until it is disposed. */
export class StepNote implements Disposable {
  readonly #file: string;
  readonly #step: { seconds: number; killable: boolean };

  constructor(path: string, step: { seconds: number; killable: boolean }) {
    this.#file = `${path}.step`;
    this.#step = step;
  }

  write(pid: number): void {
    const { seconds, killable } = this.#step;
    const [mark, overdueAt] = [processMark(pid), uptime() + seconds];
    try {
      writeJson(
        this.#file,
        { mark, overdueAt, killable } satisfies RunningStep,
      );
    } catch {
      // A full disk must not stop a rollback or a revert.
    }
  }

  [Symbol.dispose](): void {
    rmSync(this.#file, { force: true });
  }
}

export const isStepRunning = (path: string): boolean =>
  isAlive(readJson<RunningStep>(`${path}.step`)?.mark ?? "");

function signalGroup({ mark }: RunningStep, name: Deno.Signal): void {
  const pid = parseInt(mark);
  // While any of a group is left, the kernel gives its number to no other process.
  const isOurs = mark.endsWith(bootId()) &&
    [mark, ""].includes(processMark(pid));
  try {
    if (isOurs && pid > 1) Deno.kill(-pid, name);
  } catch {
    // All of it has ended.
  }
}

/**
 * Waits for the noted step, as its starter would have: one that has had its time is stopped, with all
 * that it started. So it is as soon as `isUrgent` holds.
 */
export async function outlastStep(
  path: string,
  { isUrgent, signal }: { isUrgent?: () => boolean; signal?: AbortSignal } = {},
): Promise<void> {
  const step = readJson<RunningStep>(`${path}.step`);
  if (!step) return;
  const waitUntil = async (isTime: () => boolean): Promise<void> => {
    while (isAlive(step.mark) && !isTime()) {
      await sleep(POLL_MS, undefined, { signal });
    }
  };
  await waitUntil(() =>
    step.killable || uptime() >= step.overdueAt || !!isUrgent?.()
  );
  // The kernel ends a killable program with the broker, but not the programs that it has started.
  if (!step.killable && !isAlive(step.mark)) return;
  for (const name of ["SIGTERM", "SIGKILL"] as const) {
    signalGroup(step, name);
    const end = performance.now() + KILL_AFTER_MS;
    await waitUntil(() => performance.now() > end);
  }
}
