/** An interface's totals since it was made. The first two are bytes, and the others packets. */
export interface Counters {
  readonly received: number;
  readonly sent: number;
  readonly errors: number;
  readonly dropped: number;
}

/** The text of `/proc/net/dev`, by interface. Each line has eight numbers for each direction. */
export function parseCounters(text: string): Map<string, Counters> {
  const lines = text.matchAll(/^ *([^ :\n]+):((?: *\d+\b){16})$/gm);
  return new Map(lines.map(([, name = "", numbers = ""]) => {
    const columns = numbers.trim().split(/ +/).map(Number);
    const at = (index: number): number => columns[index] ?? 0;
    return [name, {
      received: at(0),
      sent: at(8),
      errors: at(2) + at(10),
      dropped: at(3) + at(11),
    }];
  }));
}
