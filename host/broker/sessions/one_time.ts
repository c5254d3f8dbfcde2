const MAX_OUTSTANDING = 10_000;

/** Secrets that are good once, for a limited time. Each may stand for a value. */
export class OneTimeSecrets<Value = never> {
  readonly #lifetimeMs: number;
  readonly #now: () => number;
  readonly #held = new Map<string, { expiry: number; value?: Value }>();

  constructor(lifetimeMs: number, now: () => number = Date.now) {
    this.#lifetimeMs = lifetimeMs;
    this.#now = now;
  }

  add(secret: string, value?: Value): string {
    for (const [old, { expiry }] of this.#held) {
      if (expiry >= this.#now() && this.#held.size < MAX_OUTSTANDING) break;
      this.#held.delete(old);
    }
    this.#held.set(secret, { expiry: this.#now() + this.#lifetimeMs, value });
    return secret;
  }

  /** Uses a secret up, and tells whether it was good. */
  take(secret: string): boolean {
    return !!this.redeem(secret);
  }

  /** Uses a secret up, and gives what it stood for if it was good. */
  redeem(secret: string): { value?: Value } | undefined {
    const held = this.#held.get(secret);
    this.#held.delete(secret);
    return held && held.expiry >= this.#now() ? held : undefined;
  }
}
