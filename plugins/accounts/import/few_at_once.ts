const AT_ONCE = 4;

/** Maps a list a few entries at a time, since each row waits for programs, and there may be many. */
export async function mapFewAtOnce<Entry, Result>(
  entries: readonly Entry[],
  map: (entry: Entry) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < entries.length; at += AT_ONCE) {
    results.push(
      ...await Promise.all(entries.slice(at, at + AT_ONCE).map(map)),
    );
  }
  return results;
}
