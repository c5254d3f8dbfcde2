import { Hono } from "hono";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { NO_REPLY } from "../api/action.ts";
import { Connection } from "../api/connection.ts";
import { dispatch } from "../api/dispatch.ts";
import { readJson, response } from "../api/envelope.ts";
import { authorizationOf, bearerTokenOf } from "./admission.ts";
import { readBody } from "./body.ts";
import type { Entrance } from "./entrance.ts";
import { json, type RouteEnv } from "./route_env.ts";
import type { Credentials } from "../../shared/messages/sign_in_calls.ts";
import { isApiToken } from "../../shared/basics/api_token.ts";

function basicCredentials(encoded: string): Credentials {
  try {
    const text = new TextDecoder().decode(Uint8Array.fromBase64(encoded));
    const [, username, password] = /^([^:]*):(.*)$/s.exec(text) ?? [];
    if (username !== undefined && password !== undefined) {
      return { username, password };
    }
  } catch {
    // Not base64.
  }
  throw new Problem(
    "unauthorized",
    "Basic authorization must be base64 of user:password",
  );
}

/** SysAdm's REST form. It takes no cookie, so no other site can make a browser use it. */
export function restRoutes({ front, largeRequests }: Entrance): Hono<RouteEnv> {
  const { broker } = front.catalog;
  return new Hono<RouteEnv>().on(
    ["PUT", "POST"],
    "/:namespace/:name",
    async (context) => {
      const { namespace, name } = context.req.param();
      const visit = context.get("visit");
      const { address, locale, socket, seat } = visit;
      const client = { address, browser: false };
      const [scheme, value] = authorizationOf(visit);
      let token = bearerTokenOf(visit);

      using held = new DisposableStack();
      // A password or an API token opens a session for this one request.
      const session = scheme === "basic"
        ? await broker.call("signIn", {
          ...basicCredentials(value),
          ...client,
          socket,
        })
        : token && isApiToken(token)
        ? await broker.call("signInWithToken", { secret: token, ...client })
        : undefined;
      if (session) {
        token = session.token;
        held.defer(() => broker.notify("signOut", session));
      }
      const connection = held.use(
        new Connection({
          ...client,
          broker,
          locale,
          token,
          socket,
          since: seat.since,
        }),
      );
      const requireSignIn = async (): Promise<string> =>
        seat.user = (await connection.viewer()).rights.name;
      const admitLarge = async (): Promise<Disposable> =>
        held.use(largeRequests.admit(await requireSignIn()));
      // A request that waits for a long run is not among the first to lose its seat.
      if (token) await requireSignIn().catch(() => {});
      const body = await readBody(
        context.env.incoming,
        token ? admitLarge : undefined,
      );
      const args = body.trim() ? readJson(body) : "";
      const reply = await dispatch({ namespace, name, args }, {
        ...front,
        connection,
      });
      return json(
        context,
        response({ id: "", namespace }, reply === NO_REPLY ? {} : reply),
      );
    },
  );
}
