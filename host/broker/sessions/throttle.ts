import { Problem } from "../../../plugins/sdk/problem.ts";
import { KeyedQueue } from "../os/queue.ts";

const MAX_FAILURES = 5;
const REMEMBER_MS = 5 * 60_000;
/** Each address with an attempt under way costs a process. */
const MAX_ADDRESSES = 64;
const MAX_WAITING_PER_ADDRESS = 256;

/** Blocks an address after five failed sign-ins. It never locks an account. */
export class Throttle {
  readonly #now: () => number;
  readonly #queue = new KeyedQueue();
  #failures: { address: string; username: string; time: number }[] = [];
  readonly #waiting = new Map<string, number>();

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
    const waiting = this.#waiting.get(address) ?? 0;
    const isFull = waiting > 0
      ? waiting >= MAX_WAITING_PER_ADDRESS
      : this.#waiting.size >= MAX_ADDRESSES;
    if (isFull) {
      throw new Problem(
        "throttled",
        "Too many sign-ins are under way; try again in a moment",
      );
    }
    this.#waiting.set(address, waiting + 1);
    try {
      return await this.#queue.run(address, async () => {
        this.#refuseIfBlocked(address);
        const result = await attempt();
        if (result === undefined) {
          this.#failures.push({ address, username, time: this.#now() });
        } else {
          // Success clears only this name's failures. Otherwise someone could sign in to their own
          // account between guesses at another's.
          this.#failures = this.#failures.filter((failure) =>
            failure.address !== address || failure.username !== username
          );
        }
        return result;
      });
    } finally {
      const left = (this.#waiting.get(address) ?? 1) - 1;
      if (left > 0) this.#waiting.set(address, left);
      else this.#waiting.delete(address);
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
