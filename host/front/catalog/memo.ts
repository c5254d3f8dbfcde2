const MAX_KEYS = 32;

/**
 * Results kept for as long as the object that they were made from. Lists of Items never change, so
 * every viewer of one shares the sorting and filtering of it.
 */
export class Memo<Value> {
  readonly #byOwner = new WeakMap<object, Map<string, Value>>();

  get(owner: object, key: string, compute: () => Value): Value {
    const values = this.#byOwner.getOrInsertComputed(owner, () => new Map());
    if (values.has(key)) return values.get(key) as Value;
    const value = compute();
    values.set(key, value);
    if (value instanceof Promise) value.catch(() => values.delete(key));
    for (
      const oldest of values.keys().take(Math.max(0, values.size - MAX_KEYS))
    ) {
      values.delete(oldest);
    }
    return value;
  }
}
