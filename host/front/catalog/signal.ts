/** Something whose changes a live view can follow. */
export interface Changing {
  subscribe(listener: () => void): Disposable;
}

export class Signal implements Changing {
  readonly #listeners = new Set<() => void>();

  get size(): number {
    return this.#listeners.size;
  }

  subscribe(listener: () => void): Disposable {
    const entry = (): void => listener();
    this.#listeners.add(entry);
    return { [Symbol.dispose]: () => void this.#listeners.delete(entry) };
  }

  emit(): void {
    for (const listener of [...this.#listeners]) listener();
  }
}

/** Changes once, after so long. */
export function elapsed(ms: number): Changing {
  return {
    subscribe(listener) {
      const timer = setTimeout(listener, ms);
      return { [Symbol.dispose]: () => clearTimeout(timer) };
    },
  };
}
