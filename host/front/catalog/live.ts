import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Scope, type Viewer } from "./scope.ts";

const MIN_PAUSE_MS = 20;
const MAX_PAUSE_MS = 250;

export interface LiveOptions<Who extends Viewer | undefined, Result> {
  readonly viewer: () => Who;
  readonly compute: (scope: Scope<Who>) => Result | Promise<Result>;
  /** Nothing is computed until this resolves, so a slow client costs one result at a time. */
  readonly emit: (result: Result | Problem) => void | Promise<void>;
}

/** Computes a result, and again whenever something that it read has changed. */
export class Live<Who extends Viewer | undefined, Result>
  implements Disposable {
  readonly #options: LiveOptions<Who, Result>;
  #scope?: Scope<Who>;
  #stale = false;
  #busy = false;
  #disposed = false;

  constructor(options: LiveOptions<Who, Result>) {
    this.#options = options;
    this.refresh();
  }

  refresh(): void {
    this.#stale = true;
    if (!this.#busy) void this.#catchUp();
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#scope?.[Symbol.dispose]();
  }

  async #catchUp(): Promise<void> {
    const { viewer, compute, emit } = this.#options;
    this.#busy = true;
    while (this.#stale && !this.#disposed) {
      this.#stale = false;
      const started = performance.now();
      // The old scope goes last, so that what both read stays monitored in between.
      const previous = this.#scope;
      const scope = this.#scope = new Scope(viewer(), () => this.refresh());
      const result = await Promise.try(() => compute(scope)).catch(
        Problem.from,
      );
      previous?.[Symbol.dispose]();
      if (!this.#disposed) await emit(result);
      // Under a flood of changes, a view takes no more than about half of the time.
      const pause = Math.min(
        Math.max(performance.now() - started, MIN_PAUSE_MS),
        MAX_PAUSE_MS,
      );
      if (this.#stale) await sleep(pause);
    }
    this.#busy = false;
  }
}
