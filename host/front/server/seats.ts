import type { Socket } from "node:net";
import { MAX_CONNECTIONS } from "../../shared/basics/limits.ts";

/** One connection's place among those that the server holds. */
export interface Seat {
  readonly address: string;
  /** When it was accepted, in milliseconds since 1970. */
  readonly since: number;
  /** Who is signed in on it. */
  user?: string;
  /** Ends the connection, to make room. */
  evict(): void;
}

type Ends = Pick<
  Socket,
  "remoteAddress" | "remotePort" | "localAddress" | "localPort"
>;

/** Under TLS a request's socket is not the one that was accepted, but has the same ends. */
function keyOf(ends: Ends): string {
  return `${ends.remoteAddress} ${ends.remotePort} ${ends.localAddress} ${ends.localPort}`;
}

function largestGroup(
  seats: Iterable<Seat>,
  key: (seat: Seat) => unknown,
): Seat[] {
  return Map.groupBy(seats, key).values()
    .reduce((most, group) => group.length > most.length ? group : most, []);
}

/**
 * Bounds the connections. Turning newcomers away would let anyone lock the administrators out, so
 * whoever holds most loses their oldest. All who have not signed in count as one.
 */
export class Seats {
  readonly #seats = new Map<string, Seat>();
  readonly #capacity: number;

  constructor(capacity: number = MAX_CONNECTIONS) {
    this.#capacity = capacity;
  }

  admit(socket: Socket): void {
    if (this.#seats.size >= this.#capacity) this.#makeRoom();
    const key = keyOf(socket);
    const seat: Seat = {
      address: socket.remoteAddress ?? "",
      since: Date.now(),
      evict: () => void socket.destroy(),
    };
    this.#seats.set(key, seat);
    socket.once("close", () => {
      if (this.#seats.get(key) === seat) this.#seats.delete(key);
    });
  }

  /** A connection that has already gone has a seat that counts for nothing. */
  of(socket: Ends): Seat {
    return this.#seats.get(keyOf(socket)) ??
      { address: "", since: 0, evict() {} };
  }

  #makeRoom(): void {
    const party = largestGroup(this.#seats.values(), ({ user }) => user);
    const [oldest] = largestGroup(party, ({ address }) => address);
    for (const [key, seat] of this.#seats) {
      if (seat !== oldest) continue;
      this.#seats.delete(key);
      return seat.evict();
    }
  }
}
