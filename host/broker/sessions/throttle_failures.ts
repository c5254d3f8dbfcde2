/** Beyond this many keys, the one that failed longest ago is forgotten. */
const MAX_KEYS = 10_000;
/** No limit looks further back than this many failures. */
const MAX_PER_KEY = 100;

export interface Failure {
  readonly time: number;
  readonly network: string;
  readonly username: string;
}

/** So many failures within so long a time block further attempts. */
export interface Limit {
  readonly failures: number;
  readonly withinMs: number;
}

/** The latest failures under each key, in bounded memory. */
export class Failures {
  readonly #byKey = new Map<string, readonly Failure[]>();

  add(key: string, failure: Failure): void {
    const earlier = this.#byKey.get(key) ?? [];
    this.#byKey.delete(key);
    this.#byKey.set(key, [...earlier, failure].slice(-MAX_PER_KEY));
    if (this.#byKey.size <= MAX_KEYS) return;
    const [oldest = ""] = this.#byKey.keys();
    this.#byKey.delete(oldest);
  }

  forgive(key: string, isForgiven: (failure: Failure) => boolean): void {
    const left = this.#byKey.get(key)?.filter((one) => !isForgiven(one));
    if (left?.length) this.#byKey.set(key, left);
    else this.#byKey.delete(key);
  }

  /** The time at which the key is under the limit again, which may be long past. */
  blockedUntil(key: string, { failures, withinMs }: Limit): number {
    return (this.#byKey.get(key)?.at(-failures)?.time ?? -Infinity) + withinMs;
  }
}
