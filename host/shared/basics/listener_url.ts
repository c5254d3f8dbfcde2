import { isIP } from "node:net";

export function isWildcard(host: string): boolean {
  return host === "0.0.0.0" || host === "::";
}

/** Where a listener is reached. `anyHost` stands in for a wildcard address. */
export function urlOf(
  { host, port, tls }: { host: string; port: number; tls: boolean },
  anyHost: string,
): string {
  const name = isWildcard(host) ? anyHost : host;
  return `${tls ? "https" : "http"}://${
    isIP(name) === 6 ? `[${name}]` : name
  }:${port}/`;
}
