// Signing in and out with a cookie, and what the page needs before its WebSocket is open.
import { type Context, Hono } from "hono";
import type * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { readJson } from "../api/envelope.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { HOST_PACKAGE } from "../../../resources/resource_sets.ts";
import { localesOf } from "../views/language.ts";
import { parse } from "../../shared/pipes/parse.ts";
import type { ShellModel } from "../../shared/messages/views.ts";
import { readBody } from "./body.ts";
import type { Entrance, Visit } from "./entrance.ts";
import { headStart } from "./head_start.ts";
import { json, type RouteEnv } from "./route_env.ts";
import {
  type Client,
  Credentials,
  Say,
} from "../../shared/messages/sign_in_calls.ts";
import { Assertion, FactorRequest } from "../../shared/messages/factors.ts";
import { inLanguage } from "../api/sign_in.ts";

const SHELL = `${HOST_PACKAGE}.Shell`;

async function shellModel(
  catalog: Catalog,
  { locale, token }: { locale: string; token?: string },
): Promise<ShellModel> {
  const {
    resources,
    broker,
    machine: { serverName, unprivileged, practice, root },
  } = catalog;
  const session = token &&
    await broker.call("session", { token, renew: true }).catch(() => undefined);
  const user = session ? session.rights : undefined;
  const enrolling = token && !user
    ? await broker.call("enrolling", { token })
    : null;
  const stack = resources.of(SHELL, locale);
  const keys = [
    ...resources.library.bundle(`${SHELL}P`, locale)?.entries() ?? [],
  ].map(({ key }) => key);
  const nameOf = (tag: string): string =>
    new Intl.DisplayNames(tag, { type: "language" }).of(tag) ?? tag;
  return {
    serverName,
    locale,
    unprivileged,
    practice,
    root: user && root,
    user: user && { name: user.name, isAdministrator: user.isAdministrator },
    enrolling: enrolling ?? undefined,
    languages: localesOf(resources).map((tag) => ({
      locale: tag,
      name: nameOf(tag),
    })),
    strings: Object.fromEntries(
      keys.map((key) => [key, stack.format(key, "{0}", "{1}")]),
    ),
  };
}

/** A browser always names its page when it posts, and `Site.check` has vetted that name. */
function requireOrigin({ header }: Visit): string {
  const origin = header("origin");
  if (origin) return origin;
  throw new Problem(
    "forbidden",
    "Programs sign in with rpc/auth, not with a cookie",
  );
}

/** What one of our own pages has posted, and who it came from. */
async function posted<Schema extends z.ZodType>(
  context: Context<RouteEnv>,
  schema: Schema,
): Promise<[z.output<Schema>, Client & { origin: string }]> {
  const visit = context.get("visit");
  const origin = requireOrigin(visit);
  const body = readJson(await readBody(context.env.incoming));
  return [parse(schema, body, "The sign-in"), {
    address: visit.address,
    browser: true,
    origin,
  }];
}

export function browserRoutes(
  { front: { catalog }, site, cookie }: Entrance,
): Hono<RouteEnv> {
  const { broker } = catalog;
  const prepareFor = headStart(catalog, site);
  /** With `?proving`, someone who is signed in proves again who they are. */
  const provingIn = (context: Context<RouteEnv>): string | undefined =>
    context.req.query("proving") === undefined
      ? undefined
      : cookie.read(context.get("visit")) ?? "";
  /** Gives the browser its new session, if one was opened. */
  async function welcome(
    context: Context<RouteEnv>,
    token: string | undefined,
  ): Promise<ShellModel | undefined> {
    if (!token) return undefined;
    const visit = context.get("visit");
    context.header("set-cookie", cookie.write(visit, token));
    return await shellModel(catalog, { ...visit, token });
  }
  return new Hono<RouteEnv>()
    .get("/session", async (context) => {
      const visit = context.get("visit");
      return json(
        context,
        await shellModel(catalog, { ...visit, token: cookie.read(visit) }),
      );
    })
    .post("/session", async (context) => {
      const [credentials, client] = await posted(context, Credentials);
      prepareFor(context.req.header("referer"));
      const { token } = await broker.call("signIn", {
        ...credentials,
        ...client,
      });
      return json(context, await welcome(context, token));
    })
    .post("/session/say", async (context) => {
      const [say, client] = await posted(context, Say);
      prepareFor(context.req.header("referer"));
      const { token, ...turn } = await broker.call("converse", {
        ...client,
        say,
        proving: provingIn(context),
      });
      const language = {
        resources: catalog.resources,
        locale: context.get("visit").locale,
      };
      return json(context, {
        ...inLanguage(turn, language),
        shell: await welcome(context, token),
      });
    })
    .post("/session/challenge", async (context) => {
      requireOrigin(context.get("visit"));
      return json(context, await broker.call("makePasskeyChallenge", {}));
    })
    .post("/session/passkey", async (context) => {
      const [assertion, client] = await posted(context, Assertion);
      prepareFor(context.req.header("referer"));
      const { token } = await broker.call("signInWithPasskey", {
        ...assertion,
        ...client,
        proving: provingIn(context),
      });
      return json(context, { notes: [], shell: await welcome(context, token) });
    })
    .post("/session/factors", async (context) => {
      const [request, { origin }] = await posted(context, FactorRequest);
      const token = cookie.read(context.get("visit")) ?? "";
      return json(
        context,
        await broker.call("factors", { token, origin, request }),
      );
    })
    .delete("/session", async (context) => {
      const visit = context.get("visit");
      requireOrigin(visit);
      await broker.call("signOut", { token: cookie.read(visit) ?? "" });
      context.header("set-cookie", cookie.write(visit));
      return json(context, await shellModel(catalog, visit));
    })
    .get("/link/:secret", async (context) => {
      const visit = context.get("visit");
      // A link checker's HEAD must not use the link up.
      if (context.env.incoming.method === "HEAD") return context.body(null);
      const request = {
        secret: context.req.param("secret"),
        address: visit.address,
        browser: true,
      };
      const session = await broker.call("redeemLink", request).catch(() =>
        undefined
      );
      if (session) {
        context.header("set-cookie", cookie.write(visit, session.token));
      }
      return context.redirect(
        session ? site.base : `${site.base}?link=used`,
        303,
      );
    });
}
