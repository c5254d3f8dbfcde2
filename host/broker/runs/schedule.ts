import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { log } from "../os/log.ts";
import { KeyedQueue } from "../os/queue.ts";
import type { Scopes } from "../programs/scopes.ts";
import type { StepRunner } from "./step_runner.ts";

/** How long a step must wait for systemd before a broker that is stopping leaves without it. */
const STUCK_MS = 1000;

/** A run that has not ended. */
export interface Active {
  readonly cancellation: AbortController;
  /** Set once its first step is due. */
  runner?: StepRunner;
}

/** Which runs are under way, and whose turn it is. */
export class Schedule {
  /** How many runs have ended. A plan notes this before it is made, which shows later whether it may be stale. */
  runsEnded = 0;
  readonly #queue = new KeyedQueue();
  readonly #active = new Map<string, Active & { ended: Promise<void> }>();
  /** By plugin, the value of `runsEnded` when its last run ended. */
  readonly #lastEnded = new Map<string, number>();
  readonly #scopes: Scopes;

  constructor(scopes: Scopes) {
    this.#scopes = scopes;
  }

  get ids(): string[] {
    return [...this.#active.keys()];
  }

  get(id: string): (Active & { ended: Promise<void> }) | undefined {
    return this.#active.get(id);
  }

  hasEndedSince(plugin: string, runsEnded: number): boolean {
    return (this.#lastEnded.get(plugin) ?? 0) > runsEnded;
  }

  /** A plugin's runs take turns, unless they are `parallel`. */
  add(
    { id, plugin, parallel }: { id: string; plugin: string; parallel: boolean },
    perform: (active: Active) => Promise<void>,
  ): void {
    const active: Active = { cancellation: new AbortController() };
    const ended = this.#queue.run(
      parallel ? id : plugin,
      () =>
        perform(active).finally(() => {
          this.#active.delete(id);
          this.#lastEnded.set(plugin, ++this.runsEnded);
        }),
    ).catch((error) =>
      log(`run ${id} stopped: ${Problem.from(error).message}`)
    );
    this.#active.set(id, Object.assign(active, { ended }));
  }

  cancel(id: string): void {
    this.#active.get(id)?.cancellation.abort(
      new Problem("conflict", "The run was cancelled", {
        phrase: ["cancelled"],
      }),
    );
  }

  /**
   * Cancels what can be cancelled, and waits for the rest and for every rollback. It does not wait
   * for a step that is itself waiting for systemd, because `systemctl restart` of this service waits
   * for the broker to stop. Such a step goes on in its scope, and the next broker records its result.
   */
  async close(): Promise<void> {
    this.#scopes.close();
    if (this.#active.size > 0) log("waiting for the running Tasks to stop");
    for (const id of this.ids) this.cancel(id);
    const allEnded = Promise.all(
      [...this.#active.values()].map(({ ended }) => ended),
    );
    let waitedBefore: string[] = [];
    while (this.#active.size > 0) {
      const waiting = [...this.#active.values()].flatMap(({ runner }) =>
        runner
          ? [
            runner.running
              ? this.#scopes.waitingForSystemd(runner.running)
              : [],
          ]
          : []
      );
      const isStuck = (pids: string[]): boolean =>
        pids.some((pid) => waitedBefore.includes(pid));
      if (waiting.length > 0 && waiting.every(isStuck)) return;
      waitedBefore = waiting.flat();
      await Promise.race([
        allEnded,
        sleep(STUCK_MS, undefined, { ref: false }),
      ]);
    }
  }
}
