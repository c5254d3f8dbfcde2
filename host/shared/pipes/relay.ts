/** Marks a line that the broker passes on unread, between the front and a sandbox. */
export const RELAY = "@";

export function toRelay(id: number, line: string): string {
  return `${RELAY}${id} ${line}`;
}

export function fromRelay(line: string): { id: number; line: string } {
  const space = line.indexOf(" ");
  return {
    id: Number(line.slice(RELAY.length, space)),
    line: line.slice(space + 1),
  };
}
