const MAX_OUTSTANDING = 10_000;

/** Secrets that are good once, for a limited time. */
export class OneTimeSecrets {
  readonly #lifetimeMs: number;
  readonly #now: () => number;
  readonly #expiry = new Map<string, number>();

  constructor(lifetimeMs: number, now: () => number = Date.now) {
    this.#lifetimeMs = lifetimeMs;
    this.#now = now;
  }

  add(secret: string): string {
    for (const [old, expiry] of this.#expiry) {
      if (expiry >= this.#now() && this.#expiry.size < MAX_OUTSTANDING) break;
      this.#expiry.delete(old);
    }
    this.#expiry.set(secret, this.#now() + this.#lifetimeMs);
    return secret;
  }

  /** Uses a secret up, and tells whether it was good. */
  take(secret: string): boolean {
    const expiry = this.#expiry.get(secret) ?? -1;
    this.#expiry.delete(secret);
    return expiry >= this.#now();
  }
}
