import type { Problem } from "../../../plugins/sdk/problem.ts";
import type { Entrance, Visit } from "./entrance.ts";

/** The scheme of a request's `Authorization` in lower case, and what follows it. */
export function authorizationOf({ header }: Visit): [string, string] {
  const [scheme = "", value = ""] =
    header("authorization")?.trim().split(/\s+/) ?? [];
  return [scheme.toLowerCase(), value];
}

export function bearerTokenOf(visit: Visit): string | undefined {
  const [scheme, value] = authorizationOf(visit);
  return scheme === "bearer" ? value.slice(0, 200) : undefined;
}

/** What every HTTP request passes first, one for a WebSocket too. Throws to refuse it. */
export async function admit(
  visit: Visit,
  { front, site, cookie, rate }: Entrance,
): Promise<void> {
  // First, so that another site's page cannot spend its visitor's requests.
  site.check(visit);
  const token = bearerTokenOf(visit) ?? cookie.read(visit);
  const session = token
    ? await front.catalog.broker.call("session", { token, renew: false })
      .catch(() => undefined)
    : undefined;
  rate.count({ user: session?.rights.name, address: visit.address });
}

/** For a 429, the seconds after which to try again. Only a block for failed sign-ins lasts, and it names its minutes. */
export function retryAfter({ code, details }: Problem): string | undefined {
  if (code !== "throttled") return undefined;
  const [phrase, minutes] = details.phrase ?? [];
  return `${phrase === "throttled" ? 60 * Number(minutes) : 1}`;
}
