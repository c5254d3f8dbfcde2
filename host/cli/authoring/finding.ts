/** One fault that `tickbird plugin check` found. The file is relative to the plugin's folder. */
export interface Finding {
  readonly file: string;
  readonly line: number;
  readonly message: string;
  /** The plugin works all the same, so the check does not fail. */
  readonly isWarning?: boolean;
}

/** The line of a JSON text on which a path of keys ends, or the last that could be followed. */
export function lineOfPath(json: string, path: readonly PropertyKey[]): number {
  let at = 0;
  for (const key of path) {
    const found = typeof key === "string"
      ? json.slice(at).search(
        new RegExp(`${RegExp.escape(JSON.stringify(key))}\\s*:`),
      )
      : -1;
    if (found >= 0) at += found;
  }
  return json.slice(0, at).split("\n").length;
}

function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (const [j, other] of [...b].entries()) {
      next.push(
        Math.min(
          (row[j] ?? 0) + Number(letter !== other),
          (row[j + 1] ?? 0) + 1,
          (next[j] ?? 0) + 1,
        ),
      );
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}

/** The known word that an unknown one is a slip of the keyboard for, if there is one. */
export function meant(
  word: string,
  known: Iterable<string>,
): string | undefined {
  const reach = word.length > 4 ? 2 : 1;
  const [nearest] = [...known].map((other) => ({
    other,
    steps: distance(word.toLowerCase(), other.toLowerCase()),
  }))
    .sort((a, b) => a.steps - b.steps);
  return nearest && nearest.steps <= reach ? nearest.other : undefined;
}
