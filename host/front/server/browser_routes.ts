// Signing in and out with a cookie, and what the page needs before its WebSocket is open.
import { Hono } from "hono";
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
import { Credentials } from "../../shared/messages/sign_in_calls.ts";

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
function requireOrigin({ header }: Visit): void {
  if (!header("origin")) {
    throw new Problem(
      "forbidden",
      "Programs sign in with rpc/auth, not with a cookie",
    );
  }
}

export function browserRoutes(
  { front: { catalog }, site, cookie }: Entrance,
): Hono<RouteEnv> {
  const { broker } = catalog;
  const prepareFor = headStart(catalog, site);
  return new Hono<RouteEnv>()
    .get("/session", async (context) => {
      const visit = context.get("visit");
      return json(
        context,
        await shellModel(catalog, { ...visit, token: cookie.read(visit) }),
      );
    })
    .post("/session", async (context) => {
      const visit = context.get("visit");
      requireOrigin(visit);
      const credentials = parse(
        Credentials,
        readJson(await readBody(context.env.incoming)),
        "The sign-in",
      );
      prepareFor(visit.header("referer"));
      const { token } = await broker.call("signIn", {
        ...credentials,
        address: visit.address,
        browser: true,
      });
      context.header("set-cookie", cookie.write(visit, token));
      return json(context, await shellModel(catalog, { ...visit, token }));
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
