/**
 * Sorts `items`, starting from an earlier order of much the same ones. The sort finds the long run
 * that is still in order, so a few changes cost one pass.
 */
export function reorder<Value>(
  items: Iterable<Value>,
  { earlier, compare }: {
    earlier: readonly Value[];
    compare: (a: Value, b: Value) => number;
  },
): Value[] {
  const unplaced = new Set(items);
  return earlier.filter((item) => unplaced.delete(item)).concat([...unplaced])
    .sort(compare);
}
