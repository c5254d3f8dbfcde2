import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { connect as connectTls, type TLSSocket } from "node:tls";
// @ts-types="@types/ws"
import { WebSocket } from "ws";
import {
  Problem,
  type ProblemCode,
  STATUS_OF,
} from "../../../plugins/sdk/problem.ts";
import { hostOf } from "../settings/address.ts";
import { decodeJson, encodeJson } from "../../shared/pipes/json.ts";
import { TOKEN_IDLE_SECONDS } from "../../shared/basics/limits.ts";

/** How long to wait for the text of a refusal. */
const REFUSAL_MS = 2000;

interface Message {
  readonly id: string;
  readonly namespace: string;
  readonly name: string;
  readonly args: unknown;
}

function toProblem(
  { code, reason, field, run }: {
    code: number;
    reason: string;
    field?: string;
    run?: string;
  },
): Problem {
  const [name = "failed"] =
    Object.entries(STATUS_OF).find(([, status]) => status === code) ?? [];
  return new Problem(name as ProblemCode, reason, { field, run });
}

/** Opens TLS to a server that is trusted for its certificate's fingerprint alone. */
function pinnedSocket(
  url: URL,
  fingerprint: string,
): Promise<TLSSocket> {
  const host = hostOf(url);
  const digits = (text = ""): string => text.replaceAll(":", "").toLowerCase();
  return new Promise((resolve, reject) => {
    const servername = isIP(host) ? undefined : host;
    const socket = connectTls({
      host,
      servername,
      port: Number(url.port || 443),
      rejectUnauthorized: false,
    }, () => {
      const actual = socket.getPeerCertificate().fingerprint256;
      if (digits(actual) === digits(fingerprint)) return resolve(socket);
      socket.destroy();
      reject(new Error(`its certificate's fingerprint is ${actual}`));
    }).on("error", reject);
  });
}

/** Why the server, or a proxy before it, did not open the WebSocket. */
async function refusalIn(response: IncomingMessage): Promise<string> {
  const status = `it answers ${response.statusCode} ${response.statusMessage}`;
  const { location, "content-type": type = "" } = response.headers;
  if (location) return `${status}; use ${location}`;
  try {
    const signal = AbortSignal.timeout(REFUSAL_MS);
    const text = `${(await once(response, "data", { signal }))[0]}`;
    if (type.includes("json")) {
      return `${status}: ${JSON.parse(text).args.reason}`;
    }
    return type.includes("plain") ? `${status}: ${text.trim()}` : status;
  } catch {
    return status;
  }
}

/** A WebSocket client of Tickbird's protocol. */
export class Client implements Disposable {
  /** Rejects when the connection ends. */
  readonly closed: Promise<never>;
  onEvent: (name: string, args: unknown) => void = () => {};
  readonly #socket: WebSocket;
  readonly #pending = new Map<string, (message: Message) => void>();
  readonly #keepAlive: ReturnType<typeof setInterval>;
  #nextId = 1;

  private constructor(socket: WebSocket) {
    const { promise, reject } = Promise.withResolvers<never>();
    this.closed = promise;
    this.closed.catch(() => {});
    this.#socket = socket;
    socket.on(
      "close",
      () =>
        reject(new Problem("unavailable", "The server closed the connection")),
    );
    socket.on("message", (data) => {
      try {
        const message = decodeJson(data.toString()) as Message;
        if (message.namespace === "events" && !message.id) {
          this.onEvent(message.name, message.args);
        } else this.#pending.get(message.id)?.(message);
      } catch (error) {
        reject(error);
      }
    });
    this.#keepAlive = setInterval(
      () => this.call("rpc/query", "").catch(reject),
      TOKEN_IDLE_SECONDS * 1000 / 3,
    );
  }

  static async open(url: string, fingerprint?: string): Promise<Client> {
    try {
      const pinned = fingerprint && url.startsWith("https:")
        ? await pinnedSocket(new URL(url), fingerprint)
        : undefined;
      const options = {
        maxPayload: 0,
        ...pinned && { createConnection: () => pinned },
      };
      const socket = new WebSocket(url.replace(/^http/, "ws"), options);
      await new Promise((resolve, reject) =>
        socket.on("open", resolve).on("error", reject)
          .on("unexpected-response", async (_, response) => {
            reject(new Error(await refusalIn(response)));
            socket.terminate();
          })
      );
      return new Client(socket);
    } catch (error) {
      const { message } = Problem.from(error);
      const advice = !fingerprint && /certificate|issuer/i.test(message)
        ? "; for a self-signed one, give --fingerprint"
        : "";
      throw new Problem(
        "unavailable",
        `Cannot reach ${url}: ${message}${advice}`,
      );
    }
  }

  get isOpen(): boolean {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  async call<Reply>(className: string, args: unknown): Promise<Reply> {
    const [namespace, name] = className.split("/");
    const id = `${this.#nextId++}`;
    const answered = new Promise<Message>((resolve) =>
      this.#pending.set(id, resolve)
    );
    this.#socket.send(encodeJson({ id, namespace, name, args }));
    const reply = await Promise.race([answered, this.closed]);
    this.#pending.delete(id);
    if (reply.name === "error") {
      throw toProblem(reply.args as Parameters<typeof toProblem>[0]);
    }
    return reply.args as Reply;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#keepAlive);
    this.#socket.close();
  }
}
