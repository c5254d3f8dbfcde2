import { parse, serialize } from "hono/utils/cookie";
import type { Arrival, Site } from "./site.ts";

/** The browser's session cookie. Cookies ignore ports, so its name holds this server's. */
export class SessionCookie {
  readonly #site: Site;
  readonly #name: string;

  constructor(site: Site, port: number) {
    this.#site = site;
    this.#name = `tickbird-${port}`;
  }

  read({ header }: Arrival): string | undefined {
    return parse(header("cookie") ?? "", this.#name)[this.#name]?.slice(
      0,
      200,
    ) || undefined;
  }

  /** A `Set-Cookie` value. Without a token it removes the cookie. */
  write(arrival: Arrival, token?: string): string {
    return serialize(this.#name, token ?? "", {
      httpOnly: true,
      sameSite: "Strict",
      secure: this.#site.isSecure(arrival),
      path: this.#site.base,
      ...token ? {} : { maxAge: 0 },
    });
  }
}
