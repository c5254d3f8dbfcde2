// Who a session is for, and how they came in.
import type { Rights } from "../../shared/messages/rights.ts";
import type { Identity } from "../identities/identities.ts";
import type { FactorKind } from "../factors/factors.ts";

export interface Entrant {
  readonly name: string;
  /** As at sign-in. Whoever started the server has none: their rights do not depend on it. */
  readonly identity?: Identity;
  readonly via: "password" | "passkey" | "link" | "key" | "token" | "localhost";
  /** The second factor that came with the password. */
  readonly factor?: FactorKind;
  /** Whether the account has a second factor, even if this way in did not ask for it. */
  readonly hasFactor?: boolean;
  /** The account must have a second factor and has none, so the session can only enrol one. */
  readonly mustEnrol?: boolean;
  readonly readOnly?: boolean;
  /** Whether what the session was opened with still holds, as a key does until it is revoked. */
  readonly holds?: () => boolean;
  /** Is called for each request of the session. */
  readonly onUse?: () => void;
}

/** A signed-in person, as of this moment. */
export interface Actor {
  readonly sessionId: string;
  readonly address: string;
  readonly rights: Rights;
  /** Whether the session was opened with a password, a passkey or a one-time link. */
  readonly showedPassword: boolean;
  /** Whether the person may change how they sign in without proving again who they are. */
  readonly isProved: boolean;
  /** Whether they have proved it in the last minutes, which a script is otherwise spared. */
  readonly isFresh: boolean;
  readonly readOnly: boolean;
}

/** Whether a person came in, as opposed to a program with a key or a socket of its own. */
export const isPerson = ({ via }: Entrant): boolean =>
  via === "password" || via === "passkey" || via === "link";

const WAYS = {
  password: "with a password",
  passkey: "with a passkey",
  link: "with root's link or command line",
  key: "with an API key",
  token: "with an API token",
  localhost: "from a program of their own",
  code: "a code",
  recovery: "a recovery code",
} as const;

/** How someone came in, in words for the log. */
export function wayIn({ via, factor }: Entrant): string {
  if (!factor) return WAYS[via];
  return `${WAYS[via]} and ${
    factor === "passkey" ? "a passkey" : WAYS[factor]
  }`;
}
