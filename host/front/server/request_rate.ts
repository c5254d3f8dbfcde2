import { Problem } from "../../../plugins/sdk/problem.ts";
import { budget } from "../../shared/basics/budget.ts";

const RATES = {
  address: { burst: 2000, perSecond: 100, unit: "requests" },
  user: { burst: 20_000, perSecond: 1000, unit: "requests" },
};
const MAX_CLIENTS = 10_000;

/**
 * The rate of HTTP requests. Those who are signed in are counted by name and the others by address,
 * so that nobody spends what is another's.
 */
export class RequestRate {
  /** Whoever asked last comes last. */
  readonly #clients = new Map<string, (amount: number) => void>();
  readonly #now?: () => number;

  constructor(now?: () => number) {
    this.#now = now;
  }

  /** Counts one request, or throws. There is room again within a second. */
  count({ user, address }: { user?: string; address: string }): void {
    const kind = user === undefined ? "address" : "user";
    const who = user ?? address;
    const key = `${kind} ${who}`;
    const spend = this.#clients.get(key) ?? budget(RATES[kind], this.#now);
    this.#clients.delete(key);
    this.#clients.set(key, spend);
    if (this.#clients.size > MAX_CLIENTS) {
      const [quietest = ""] = this.#clients.keys();
      this.#clients.delete(quietest);
    }
    try {
      spend(1);
    } catch {
      const most = `${RATES[kind].perSecond}`;
      const when = kind === "address" ? " before sign-in" : "";
      throw new Problem(
        "throttled",
        `Too many requests from ${who}; the limit${when} is ${most} a second`,
        { phrase: ["tooOften", who, most] },
      );
    }
  }
}
