import { isIP } from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Listener } from "../../shared/messages/broker_calls.ts";

export const DEFAULT_LISTEN = "127.0.0.1:12150";

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" ||
    (isIP(host) === 4 && host.startsWith("127."));
}

/** Reads `HOST:PORT`. Any address but loopback gets TLS, asked for or not. */
export function parseListen(text: string, tls: boolean): Listener {
  const [, bracketed, plain, port] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (!host || Number(port) > 65535) {
    const example = `such as ${DEFAULT_LISTEN} or [::]:12150`;
    throw new Problem(
      "invalid",
      `--listen takes HOST:PORT, ${example}, not ${text}`,
    );
  }
  return { host, port: Number(port), tls: tls || !isLoopback(host) };
}

/** Reads `--public-url`, and gives it a final slash. */
export function parsePublicUrl(text: string): string {
  const url = URL.parse(text);
  if (
    !url || !/^https?:$/.test(url.protocol) || !/^[\w./~-]*$/.test(url.pathname)
  ) {
    throw new Problem(
      "invalid",
      `--public-url takes a URL such as https://host/admin/, not ${text}`,
    );
  }
  return url.origin + url.pathname.replace(/\/?$/, "/");
}
