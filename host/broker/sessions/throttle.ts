import { Problem } from "../../../plugins/sdk/problem.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { type Failure, Failures } from "./throttle_failures.ts";
import { networkOf } from "./throttle_network.ts";
import { Turns } from "./throttle_turns.ts";

const withinMs = 5 * 60_000;
const LIMITS = {
  /** For one name from one network. */
  pair: { failures: 5, withinMs },
  /** For all names from one network. */
  network: { failures: 25, withinMs },
  /** For one name from all networks. Reaching it blocks nobody, but brings in the next limit. */
  account: { failures: 20, withinMs },
  pairUnderAttack: { failures: 1, withinMs },
  /** For one account's codes, from all networks. */
  codes: { failures: 5, withinMs },
  codesInADay: { failures: 30, withinMs: DAY_MS },
} as const;
/** How many of the networks that an account has signed in from are remembered. */
const MAX_FAMILIAR = 16;
const MAX_NAME_CHARS = 256;

export interface Who {
  readonly address: string;
  /** The name that was typed. It is empty for an attempt that names nobody, as with an API key. */
  readonly username: string;
  /** Whether it guesses at a second factor. Set it only once the password has proved right. */
  readonly isCode?: boolean;
  /** Tells the account's passwords apart, so that a new one lifts a block on codes that the thief of the old one caused. */
  readonly passwordMark?: string;
}

/** The keys under which an attempt is counted. */
interface Keys {
  readonly network: string;
  readonly username: string;
  readonly account: string;
  readonly pair: string;
  readonly isCode: boolean;
  readonly codes: string;
}

function keysOf(
  { address, username: typed, isCode = false, passwordMark = "" }: Who,
): Keys {
  const network = networkOf(address);
  const username = typed.slice(0, MAX_NAME_CHARS);
  // A directory may take many spellings for one account.
  const account = username.normalize("NFKC").trim().toLowerCase();
  return {
    network,
    username,
    account,
    pair: `${network} ${account}`,
    isCode,
    codes: `${passwordMark} ${username}`,
  };
}

/**
 * Limits guesses. Someone who does not know an account's password cannot block it for any network
 * but their own.
 */
export class Throttle {
  readonly #now: () => number;
  readonly #turns = new Turns();
  readonly #byPair = new Failures();
  readonly #byNetwork = new Failures();
  readonly #byAccount = new Failures();
  readonly #codes = new Failures();
  readonly #familiar = new Map<string, readonly string[]>();

  constructor(now: () => number = Date.now) {
    this.#now = now;
  }

  /**
   * Runs `attempt`, which gives undefined for a failure. A result that is not final, such as a
   * further prompt, is neither a failure nor a success, and nor is an error.
   */
  async attempt<Result>(
    who: Who,
    attempt: () => Promise<Result | undefined>,
    { isFinal = () => true }: { isFinal?: (result: Result) => boolean } = {},
  ): Promise<Result | undefined> {
    const keys = keysOf(who);
    this.#refuseIfBlocked(keys);
    const turn = {
      network: keys.network,
      lane: keys.isCode ? `code of ${keys.username}` : `from ${keys.pair}`,
      isFavoured: this.#isFamiliar(keys),
    };
    return await this.#turns.run(turn, async () => {
      this.#refuseIfBlocked(keys);
      const result = await attempt();
      if (result === undefined) this.#fail(keys);
      else if (isFinal(result)) this.#succeed(keys);
      return result;
    });
  }

  #fail({ network, username, account, pair, isCode, codes }: Keys): void {
    const failure = { network, username, time: this.#now() };
    if (isCode) return this.#codes.add(codes, failure);
    this.#byPair.add(pair, failure);
    this.#byNetwork.add(network, failure);
    if (account) this.#byAccount.add(account, failure);
  }

  #succeed({ network, username, account, pair, isCode, codes }: Keys): void {
    // Success clears only this name's failures. Otherwise someone could sign in to their own
    // account between guesses at another's.
    const isOwn = (failure: Failure): boolean =>
      failure.network === network && failure.username === username;
    this.#byPair.forgive(pair, isOwn);
    this.#byNetwork.forgive(network, isOwn);
    this.#byAccount.forgive(account, isOwn);
    if (isCode) this.#codes.forgive(codes, () => true);
    const others = (this.#familiar.get(account) ?? []).filter((other) =>
      other !== network
    );
    this.#familiar.set(account, [...others, network].slice(-MAX_FAMILIAR));
  }

  #isFamiliar({ account, network }: Keys): boolean {
    return this.#familiar.get(account)?.includes(network) ?? false;
  }

  #blockedUntil(keys: Keys): number {
    const { network, codes, account, pair, isCode } = keys;
    if (isCode) {
      return Math.max(
        this.#codes.blockedUntil(codes, LIMITS.codes),
        this.#codes.blockedUntil(codes, LIMITS.codesInADay),
      );
    }
    return Math.max(
      this.#byPair.blockedUntil(pair, LIMITS.pair),
      this.#byNetwork.blockedUntil(network, LIMITS.network),
      this.#isFamiliar(keys) ? -Infinity : Math.min(
        this.#byAccount.blockedUntil(account, LIMITS.account),
        this.#byPair.blockedUntil(pair, LIMITS.pairUnderAttack),
      ),
    );
  }

  #refuseIfBlocked(keys: Keys): void {
    const leftMs = this.#blockedUntil(keys) - this.#now();
    if (leftMs <= 0) return;
    const minutes = String(Math.ceil(leftMs / 60_000));
    throw new Problem(
      "throttled",
      `Too many failed sign-ins; try again in ${minutes} min`,
      { phrase: ["throttled", minutes] },
    );
  }
}
