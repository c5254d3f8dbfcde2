// The calls by which the front opens, looks at and ends a session.
import * as z from "zod";
import { Rights } from "./rights.ts";
import { Nothing } from "./values.ts";
import {
  Assertion,
  FactorReply,
  FactorRequest,
  MAX_ASSERTION_CHARS,
  Origin,
} from "./factors.ts";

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

/** A message of PAM's or of our own, which needs no answer. */
export const Note = z.object({
  text: z.string(),
  isError: z.boolean(),
  /** The key that translates one of our own. */
  phrase: z.array(z.string()).readonly().optional(),
});
export type Note = z.infer<typeof Note>;

export const Prompt = z.object({
  /**
   * PAM asks the first three; a `password` is a hidden prompt for the account's present password. At `wait`,
   * PAM is busy: a client shows the notes, which will come again, and sends an empty answer at once.
   */
  kind: z.enum(["password", "hidden", "visible", "factor", "wait"]),
  text: z.string(),
  /** For a `factor`: what the account has. The answer is a code, or a passkey's assertion as JSON. */
  factors: z.object({
    hasApp: z.boolean(),
    passkeys: z.array(z.string()),
    challenge: z.string(),
    serverTime: z.number(),
  }).optional(),
});
export type Prompt = z.infer<typeof Prompt>;

/** What a client sends in a sign-in conversation: first a name, and then the answer to each prompt. */
export const Say = z.union([
  z.object({
    conversation: token,
    answer: z.string().max(MAX_ASSERTION_CHARS),
  }),
  z.object({
    username: Credentials.shape.username,
    /** Answers PAM's first prompt, if that asks for the password. */
    password: Credentials.shape.password.optional(),
  }),
]);
export type Say = z.infer<typeof Say>;

/** The conversation goes on if there is a prompt. Otherwise it has ended well. */
export const Turn = z.object({
  notes: z.array(Note),
  next: z.object({ conversation: token, prompt: Prompt }).optional(),
});
export type Turn = z.infer<typeof Turn>;

const Visitor = Client.extend({
  /** The address of the page, which a passkey signs. */
  origin: Origin.optional(),
  /** A session whose owner is proving again who they are. No new one is opened. */
  proving: token.optional(),
});
export type Visitor = z.infer<typeof Visitor>;

export const signInCalls = {
  converse: {
    params: Visitor.extend({ say: Say }),
    result: Turn.extend({ token: token.optional() }),
  },
  makePasskeyChallenge: {
    params: Nothing,
    result: z.object({ challenge: z.string() }),
  },
  signInWithPasskey: {
    params: Visitor.extend(Assertion.shape),
    result: Token.partial(),
  },
  signInWithToken: { params: Client.extend({ secret: token }), result: Token },
  factors: {
    params: Token.extend({ origin: Origin, request: FactorRequest }),
    result: FactorReply,
  },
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
  /** Trades a one-time link for a session. */
  redeemLink: { params: Client.extend({ secret: token }), result: Token },
  /** Makes such a link, for someone who can read the state folder. It is for `user`, or else for whoever started the server. */
  makeLink: {
    params: z.object({
      localKey: token,
      user: Credentials.shape.username.optional(),
    }),
    result: z.object({ secret: z.string() }),
  },
  session: {
    params: Token.extend({ renew: z.boolean() }),
    result: SessionInfo,
  },
  /** The owner of a session that can do nothing but enrol a second factor. */
  enrolling: { params: Token, result: z.string().nullable() },
  signOut: { params: Token },
} as const;
