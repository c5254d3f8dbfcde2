import type { Viewer } from "../catalog/scope.ts";

const KEPT_MS = 10 * 60_000;

/**
 * The secrets that runs have made, such as API tokens. Each waits in memory for a short time, and is
 * given once, to the session that started its run.
 */
export class RunSecrets {
  readonly #byRun = new Map<string, { session: string; secret: string }>();

  hold(run: string, { id }: Viewer, secret: string): void {
    this.#byRun.set(run, { session: id, secret });
    Deno.unrefTimer(+setTimeout(() => this.#byRun.delete(run), KEPT_MS));
  }

  has(run: string, { id }: Viewer): boolean {
    return this.#byRun.get(run)?.session === id;
  }

  take(run: string, viewer: Viewer): string | undefined {
    if (!this.has(run, viewer)) return undefined;
    const secret = this.#byRun.get(run)?.secret;
    this.#byRun.delete(run);
    return secret;
  }
}
