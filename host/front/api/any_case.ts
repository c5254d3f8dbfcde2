/** The known name that a client means. As in SysAdm, case does not count, but an exact match comes first. */
export function spelling(
  name: string,
  known: readonly string[],
): string | undefined {
  if (known.includes(name)) return name;
  const folded = name.toLowerCase();
  return known.find((other) => other.toLowerCase() === folded);
}

/** The member of a table that a client means. */
export function inAnyCase<Value>(
  table: Readonly<Record<string, Value>>,
  name: string,
): Value | undefined {
  const key = spelling(name, Object.keys(table));
  return key === undefined ? undefined : table[key];
}
