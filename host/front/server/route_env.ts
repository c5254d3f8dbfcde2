import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import { encodeJson } from "../../shared/pipes/json.ts";
import type { Visit } from "./entrance.ts";

export const JSON_TYPE = "application/json; charset=utf-8";

export interface RouteEnv {
  Bindings: HttpBindings;
  Variables: { visit: Visit };
}

export function json(
  context: Context<RouteEnv>,
  body: unknown,
  status = 200,
): Response {
  return context.body(encodeJson(body), status as 200, {
    "content-type": JSON_TYPE,
  });
}
