import { Problem } from "../../../plugins/sdk/problem.ts";
import { KeyedQueue } from "../os/queue.ts";

/** Each attempt that runs costs a process. */
const MAX_RUNNING = 64;
const MAX_RUNNING_PER_NETWORK = 4;
const MAX_NETWORKS = 64;
const MAX_WAITING_PER_NETWORK = 256;

/** Lets so many jobs run at once, and the others in the order in which they came. */
class Places {
  #free: number;
  readonly #waiting: (() => void)[] = [];

  constructor(count: number) {
    this.#free = count;
  }

  async run<Result>(job: () => Promise<Result>): Promise<Result> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await job();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}

interface Turn {
  readonly network: string;
  /** Attempts in one lane run one after another, so sending many at once earns no more guesses. */
  readonly lane: string;
  /** Whether it is let in even when the most networks are already waiting. */
  readonly isFavoured: boolean;
}

/** Decides when each attempt to sign in runs. A slow one holds up only its own lane. */
export class Turns {
  readonly #lanes = new KeyedQueue();
  readonly #places = new Places(MAX_RUNNING);
  readonly #networks = new Map<string, { count: number; places: Places }>();

  async run<Result>(
    { network, lane, isFavoured }: Turn,
    attempt: () => Promise<Result>,
  ): Promise<Result> {
    const own = this.#networks.get(network) ??
      { count: 0, places: new Places(MAX_RUNNING_PER_NETWORK) };
    const isFull = own.count > 0
      ? own.count >= MAX_WAITING_PER_NETWORK
      : this.#networks.size >= MAX_NETWORKS && !isFavoured;
    if (isFull) {
      throw new Problem(
        "throttled",
        "Too many sign-ins are under way; try again in a moment",
      );
    }
    own.count++;
    this.#networks.set(network, own);
    try {
      return await this.#lanes.run(
        lane,
        () => own.places.run(() => this.#places.run(attempt)),
      );
    } finally {
      if (--own.count === 0) this.#networks.delete(network);
    }
  }
}
