// The calls by which the front opens, looks at and ends a session.
import * as z from "zod";
import { Rights } from "./rights.ts";
import { Nothing } from "./values.ts";

export const SessionInfo = z.object({
  /** Tells sessions apart without being a secret. */
  id: z.string(),
  rights: Rights,
  /** How many runs had ended at this moment. */
  runsEnded: z.int(),
});
export type SessionInfo = z.infer<typeof SessionInfo>;

export const token = z.string().max(200);
export const Token = z.object({ token });
export const Client = z.object({
  address: z.string().max(100),
  browser: z.boolean(),
});
export type Client = z.infer<typeof Client>;

export const Credentials = z.object({
  username: z.string().max(256),
  password: z.string().max(4096),
  /** Replaces a password that has expired. */
  newPassword: z.string().max(4096).optional(),
});
export type Credentials = z.infer<typeof Credentials>;

/** Both ends of a connection that came straight from a program on this machine. */
export const LocalSocket = z.object({
  peer: z.object({ address: z.string(), port: z.int() }),
  own: z.object({ address: z.string(), port: z.int() }),
});
export type LocalSocket = z.infer<typeof LocalSocket>;

export const signInCalls = {
  signIn: {
    params: Client.extend({
      ...Credentials.shape,
      socket: LocalSocket.optional(),
    }),
    result: Token,
  },
  makeChallenge: {
    params: Nothing,
    result: z.object({ challenge: z.string() }),
  },
  signInWithKey: {
    params: Client.extend({
      challenge: z.string(),
      answer: z.string().max(4096),
    }),
    result: Token,
  },
  /** Trades a one-time link for a session of whoever started the server. */
  redeemLink: { params: Client.extend({ secret: token }), result: Token },
  /** Makes such a link, for someone who can read the state folder. */
  makeLink: {
    params: z.object({ localKey: token }),
    result: z.object({ secret: z.string() }),
  },
  session: {
    params: Token.extend({ renew: z.boolean() }),
    result: SessionInfo,
  },
  signOut: { params: Token },
} as const;
