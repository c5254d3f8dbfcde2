import { Problem } from "../../plugins/sdk/problem.ts";
import { KeyedQueue } from "./queue.ts";

const MAX_FAILURES = 5;
const REMEMBER_MS = 5 * 60_000;
/** Each attempt under way costs a process. */
const MAX_WAITING = 64;

/** Blocks an address after five failed sign-ins. It never locks an account. */
export class Throttle {
  readonly #now: () => number;
  readonly #queue = new KeyedQueue();
  #failures: { address: string; username: string; time: number }[] = [];
  #waiting = 0;

  constructor(now: () => number = Date.now) {
    this.#now = now;
  }

  /**
   * Runs `attempt`, which gives undefined for a failure. One address's attempts run in turn, so
   * sending many at once earns no more guesses.
   */
  async attempt<Result>(
    { address, username }: { address: string; username: string },
    attempt: () => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    this.#refuseIfBlocked(address);
    if (this.#waiting >= MAX_WAITING) {
      throw new Problem(
        "throttled",
        "Too many sign-ins are under way; try again in a moment",
      );
    }
    this.#waiting++;
    try {
      return await this.#queue.run(address, async () => {
        this.#refuseIfBlocked(address);
        const result = await attempt();
        if (result === undefined) {
          this.#failures.push({ address, username, time: this.#now() });
        } else {
          // Success clears only this name's failures, or one's own account would buy guesses.
          this.#failures = this.#failures.filter((failure) =>
            failure.address !== address || failure.username !== username
          );
        }
        return result;
      });
    } finally {
      this.#waiting--;
    }
  }

  #refuseIfBlocked(address: string): void {
    const horizon = this.#now() - REMEMBER_MS;
    this.#failures = this.#failures.filter(({ time }) => time > horizon);
    const oldest = this.#failures.filter((failure) =>
      failure.address === address
    ).at(-MAX_FAILURES);
    if (!oldest) return;
    const minutes = String(Math.ceil((oldest.time - horizon) / 60_000));
    throw new Problem(
      "throttled",
      `Too many failed sign-ins; try again in ${minutes} min`,
      {
        phrase: ["throttled", minutes],
      },
    );
  }
}
