import { Hono } from "hono";
import { Problem, STATUS_OF } from "../../../plugins/sdk/problem.ts";
import { classNamed } from "../api/classes.ts";
import { failure } from "../api/envelope.ts";
import { openApiDocument } from "../api/openapi.ts";
import { iconFile } from "../views/icons.ts";
import { translate } from "../views/language.ts";
import { encodeJson } from "../../shared/pipes/json.ts";
import { admit, retryAfter } from "./admission.ts";
import type { Assets } from "./assets.ts";
import { browserRoutes } from "./browser_routes.ts";
import { type Entrance, visitOf } from "./entrance.ts";
import { restRoutes } from "./rest.ts";
import { json, JSON_TYPE, type RouteEnv } from "./route_env.ts";

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
  "connect-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'";
/** A plugin's SVG, even when opened by itself, can run nothing and load nothing. */
const ICON_POLICY = "default-src 'none'; style-src 'unsafe-inline'; sandbox";

const API_NAMESPACES = ["rpc", "events", "sysadm"];

const HEADERS = {
  "content-security-policy": PAGE_POLICY,
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "referrer-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "cross-origin-opener-policy": "same-origin",
  "cache-control": "no-store",
};

/** Everything that is served over HTTP. */
export function createApp(entrance: Entrance, assets: Assets): Hono<RouteEnv> {
  const { front: { catalog: { resources } }, site, refusals } = entrance;
  const app = new Hono<RouteEnv>({
    getPath: (request) => site.localPath(new URL(request.url).pathname),
  });

  app.use(async (context, next) => {
    const visit = visitOf(context.env.incoming, entrance);
    context.set("visit", visit);
    for (const [name, value] of Object.entries(HEADERS)) {
      context.header(name, value);
    }
    refusals.refuseLostUpgrade(context.env.incoming, visit.address);
    await admit(visit, entrance);
    await next();
  });

  app.route("/", browserRoutes(entrance));
  app.route("/", restRoutes(entrance));

  app.get(
    "/refusal",
    (context) => json(context, refusals.of(context.req.query("attempt") ?? "")),
  );

  // Made once for each set of plugins, so that asking for it cannot keep them running.
  let openApi: Promise<Uint8Array<ArrayBuffer>> | undefined;
  entrance.front.catalog.pluginsChanged.subscribe(() => openApi = undefined);
  app.get("/openapi.json", async (context) => {
    // As bytes, which all who are slow to take them can share.
    openApi ??= openApiDocument(entrance.front.catalog, site.base)
      .then((document) => new TextEncoder().encode(encodeJson(document)));
    return context.body(await openApi, 200, { "content-type": JSON_TYPE });
  });

  app.get("/assets/:version/:name", (context) => {
    const asset = assets.get(context.req.param("name"));
    if (!asset) throw new Problem("notFound", "There is no such file");
    const gzip = context.req.header("accept-encoding")?.includes("gzip");
    return context.body(gzip ? asset.gzipped : asset.plain, 200, {
      "content-type": asset.type,
      "cache-control": "max-age=31536000, immutable",
      "vary": "accept-encoding",
      ...gzip && { "content-encoding": "gzip" },
    });
  });

  app.get("/icons/:path{.+}", (context) => {
    const icon = iconFile(resources.library, `/${context.req.param("path")}`);
    if (!icon) throw new Problem("notFound", "There is no such icon");
    return context.body(icon.body, 200, {
      "content-type": icon.type,
      "content-security-policy": ICON_POLICY,
      "cache-control": icon.isBuiltIn ? "max-age=86400" : "no-cache",
    });
  });

  app.get("/:namespace/:name", (context, next) => {
    const { namespace, name } = context.req.param();
    const isApi = API_NAMESPACES.includes(namespace) ||
      classNamed(entrance.front.catalog, `${namespace}/${name}`);
    return isApi ? context.notFound() : next();
  });

  // The page routes by itself, and says so where an address leads nowhere.
  app.get("*", (context) => context.html(assets.page(site.base)));

  app.notFound(({ req }) => {
    throw new Problem(
      "notFound",
      `Nothing answers ${req.method} ${req.path}; use PUT /<namespace>/<name>`,
    );
  });
  app.onError((error, context) => {
    const problem = translate(Problem.from(error), {
      resources,
      locale: context.get("visit").locale,
    });
    context.header("retry-after", retryAfter(Problem.from(error)));
    const namespace = context.req.path.split("/")[1] ?? "";
    return json(
      context,
      failure({ id: "", namespace }, problem),
      STATUS_OF[problem.code],
    );
  });
  return app;
}
