import * as z from "zod";
import { TOKEN_IDLE_SECONDS } from "../../shared/basics/limits.ts";
import {
  type Action,
  defineOpenAction,
  NO_REPLY,
  type OpenContext,
} from "./action.ts";
import {
  Credentials,
  Say,
  type Turn,
} from "../../shared/messages/sign_in_calls.ts";
import { isApiToken } from "../../shared/basics/api_token.ts";
import { translate } from "../views/language.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";

const LocalKey = z.object({
  localKey: z.string().max(200),
  user: Credentials.shape.username.optional().describe(
    "Who ran sudo. Without it, the session is that of whoever started the server.",
  ),
});

/** Translates the notes that are our own. PAM's stay in its words. */
export function inLanguage(
  { notes, next }: Turn,
  language: Parameters<typeof translate>[1],
): Turn {
  return {
    next,
    notes: notes.map(({ text, isError, phrase }) => ({
      text: translate(new Problem("unauthorized", text, { phrase }), language)
        .reason,
      isError,
    })),
  };
}

/** A failed attempt leaves the connection signed out, so that a request behind it gets 401. */
async function signIn(
  { connection }: OpenContext,
  getToken: () => Promise<string>,
): Promise<[string, number]> {
  connection.setToken(undefined);
  const token = await getToken();
  connection.setToken(token);
  return [token, TOKEN_IDLE_SECONDS];
}

/** The names in `rpc` that change who is signed in. Later requests wait for them. */
export const signInActions: Readonly<Record<string, Action<OpenContext>>> = {
  auth: defineOpenAction({
    summary: "Signs in with a system password.",
    input: Credentials,
    handle: (credentials, context) =>
      signIn(context, async () => {
        const { catalog: { broker }, connection: { client, socket } } = context;
        return (await broker.call("signIn", {
          ...credentials,
          ...client,
          socket,
        })).token;
      }),
  }),
  auth_converse: defineOpenAction({
    summary:
      "Signs in by answering PAM's prompts, and a second factor's, one at a time.",
    input: Say,
    async handle(say, { catalog, connection }) {
      connection.setToken(undefined);
      const { token, ...turn } = await catalog.broker.call("converse", {
        ...connection.client,
        browser: false,
        say,
      });
      connection.setToken(token);
      return {
        ...inLanguage(turn, {
          resources: catalog.resources,
          locale: connection.locale,
        }),
        token,
      };
    },
  }),
  auth_ssl: defineOpenAction({
    summary:
      "Gives a test string or, given it back under a registered key, signs in.",
    input: z.union([
      z.object({ encrypted_string: z.string().max(4096).optional() }),
      z.literal(""),
    ]).nullish(),
    async handle(input, context) {
      const { catalog: { broker }, connection } = context;
      const answer = input ? input.encrypted_string : undefined;
      const challenge = connection.challenge ?? "";
      connection.challenge = undefined;
      if (answer !== undefined) {
        const request = { challenge, answer, ...connection.client };
        return signIn(
          context,
          async () => (await broker.call("signInWithKey", request)).token,
        );
      }
      connection.challenge = (await broker.call("makeChallenge", {})).challenge;
      return { test_string: connection.challenge };
    },
  }),
  auth_token: defineOpenAction({
    summary:
      "Signs in with an API token, or with the token of an earlier sign-in.",
    input: z.object({ token: z.string().max(200) }),
    handle: ({ token }, context) =>
      signIn(context, async () => {
        const { catalog: { broker }, connection: { client } } = context;
        if (isApiToken(token)) {
          return (await broker.call("signInWithToken", {
            secret: token,
            ...client,
            browser: false,
          })).token;
        }
        await broker.call("session", { token, renew: true });
        return token;
      }),
  }),
  auth_local: defineOpenAction({
    summary:
      "Signs in as an administrator, with the key from the state folder.",
    input: LocalKey,
    handle: (key, context) =>
      signIn(context, async () => {
        const { catalog: { broker }, connection: { client } } = context;
        const { secret } = await broker.call("makeLink", key);
        return (await broker.call("redeemLink", { secret, ...client })).token;
      }),
  }),
  auth_clear: defineOpenAction({
    summary: "Signs out, and ends the token.",
    input: z.unknown(),
    async handle(_, { catalog, connection }) {
      const { token } = connection;
      connection.setToken(undefined);
      if (token) await catalog.broker.call("signOut", { token });
      return NO_REPLY;
    },
  }),
};

/** The other names in `rpc` that need no sign-in. */
export const openActions: Readonly<Record<string, Action<OpenContext>>> = {
  identify: defineOpenAction({
    summary: "Says what this server is.",
    input: z.unknown(),
    async handle(_, { catalog, connection }) {
      // Some releases of PC-BSD's client send nothing else to keep their token alive.
      await connection.viewer().catch(() => {});
      return { type: "server", hostname: catalog.machine.serverName };
    },
  }),
  link: defineOpenAction({
    summary:
      "Makes a one-time sign-in link, for the key from the state folder.",
    input: LocalKey,
    async handle(key, { catalog }) {
      const { secret } = await catalog.broker.call("makeLink", key);
      return { path: `link/${secret}` };
    },
  }),
};
