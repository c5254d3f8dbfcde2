import { X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Boot } from "../../shared/messages/broker_calls.ts";

/** What the checks need to know of a request. */
export interface Arrival {
  readonly tls: boolean;
  /** It calls itself PC-BSD's client, as no web page can. It then has no `Origin`. */
  readonly isQtClient: boolean;
  readonly header: (name: string) => string | undefined;
}

/** The names under which this server may be reached, and who may call it. */
export class Site {
  /** The path of the console's root, with a final slash. */
  readonly base: string;
  readonly #publicUrl?: URL;
  readonly #names: ReadonlySet<string>;
  #certificate?: X509Certificate;

  constructor(
    { publicUrl, listeners, tls }: Pick<
      Boot,
      "publicUrl" | "listeners" | "tls"
    >,
  ) {
    this.#publicUrl = publicUrl ? new URL(publicUrl) : undefined;
    this.base = this.#publicUrl?.pathname ?? "/";
    this.#certificate = tls && new X509Certificate(tls.cert);
    // Whoever renames the machine is still using its old name.
    const serverName = Deno.hostname();
    const names = [
      "localhost",
      serverName,
      `${serverName}.local`,
      ...listeners.map(({ host }) => host),
    ];
    this.#names = new Set(
      [...names, this.#publicUrl?.hostname ?? "localhost"].map((n) =>
        n.toLowerCase()
      ),
    );
  }

  /** The path within the console. A proxy may or may not have cut the base off. */
  localPath(path: string): string {
    return `${path}/`.startsWith(this.base)
      ? `/${path.slice(this.base.length)}`
      : path;
  }

  /** The names in a renewed certificate take the place of those in the previous one. */
  useCertificate(cert: string): void {
    this.#certificate = new X509Certificate(cert);
  }

  /** The origin that a `Host` header stands for. Throws if that name is not ours. */
  ownUrl(host: string, { tls }: { tls: boolean }): URL {
    const url = URL.parse(`${tls ? "https" : "http"}://${host}`);
    const name = url?.hostname.replace(/^\[|\]$|\.$/g, "") ?? "";
    const isHostName =
      name.replace(/\.local$/, "") === Deno.hostname().toLowerCase();
    // An address cannot be rebound, so any that reaches us is ours.
    if (
      !url || !name ||
      !(isIP(name) || isHostName || this.#names.has(name) ||
        this.#certificate?.checkHost(name))
    ) {
      throw new Problem(
        "forbidden",
        `This server is not known as ${host}; to use that name, start it with --public-url`,
      );
    }
    return url;
  }

  /** Refuses names that are not ours, which is how DNS rebinding arrives, and other sites' pages. */
  check({ tls, isQtClient, header }: Arrival): void {
    // Both attacks need a browser, and this client could not show why it was refused.
    if (isQtClient) return;
    const url = this.ownUrl(header("host") ?? "", { tls });
    const origin = header("origin");
    if (
      origin !== undefined && origin !== url.origin &&
      origin !== this.#publicUrl?.origin
    ) {
      throw new Problem(
        "forbidden",
        `A page at ${origin} may not use this server; if that is its proxy, start it with --public-url`,
      );
    }
  }

  /** Whether the browser sees this request as HTTPS. */
  isSecure({ tls, header }: Arrival): boolean {
    const direct = header("origin")?.startsWith("http:") ?? false;
    return tls || (this.#publicUrl?.protocol === "https:" && !direct);
  }

  /** The client's address. Only a proxy on this machine, which `--public-url` announces, may vouch for one. */
  addressOf({ header }: Arrival, peer = ""): string {
    const address = peer.replace(/^::ffff:/, "");
    const forwarded = header("x-forwarded-for")?.split(",").at(-1)?.trim() ??
      "";
    const isProxy = this.#publicUrl &&
      (address === "::1" || address.startsWith("127."));
    return isProxy && isIP(forwarded) ? forwarded : address;
  }
}
