import { userInfo } from "node:os";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isLoopback } from "../settings/listen_address.ts";
import { defaultStateFolder } from "../places/paths.ts";
import { hostOf } from "../settings/address.ts";
import { Client } from "./client.ts";
import type { ValuesOf } from "../console/command.ts";
import { findLocalServer } from "../places/local_server.ts";
import { setTimeout as sleep } from "node:timers/promises";
import { converse, whoRanSudo } from "./sign_in.ts";
import { openLocal } from "./local_client.ts";
import type { LocalServer } from "../../shared/messages/local_server.ts";
import { isApiToken } from "../../shared/basics/api_token.ts";

const RESTART_MS = 30_000;
const RETRY_MS = 500;

export const STATE_FLAG = {
  state: { value: "DIR", help: "The state folder of the local server" },
} as const;

export const CLIENT_FLAGS = {
  ...STATE_FLAG,
  url: {
    value: "URL",
    help: "A server to sign in to, in place of the local one",
  },
  user: {
    value: "NAME",
    help:
      "Whom to sign in as; the password and any code are asked, or read from standard input",
  },
  fingerprint: {
    value: "SHA256",
    help: "Trust the certificate with this fingerprint",
  },
  json: { help: "Print JSON" },
} as const;

function checkedUrl(text: string): string {
  const url = URL.parse(text.replace(/^ws/, "http"));
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Problem(
      "invalid",
      `--url takes a URL such as https://host:12150/, not ${text}`,
    );
  }
  if (
    url.protocol === "http:" &&
    !isLoopback(hostOf(url))
  ) {
    throw new Problem(
      "invalid",
      `A password is not sent to ${url.host} without TLS; use https`,
    );
  }
  return url.href;
}

async function open(
  { url, fingerprint, state = defaultStateFolder() }: ValuesOf<
    typeof CLIENT_FLAGS
  >,
): Promise<{ client: Client; local?: LocalServer }> {
  if (url) return { client: await Client.open(checkedUrl(url), fingerprint) };
  if (!fingerprint) return openLocal(state);
  const local = findLocalServer(state);
  return { client: await Client.open(local.url, fingerprint), local };
}

/** Connects and signs in: to the local server as whoever started it or ran sudo, unless the flags say otherwise. */
export async function connect(
  flags: ValuesOf<typeof CLIENT_FLAGS>,
): Promise<Client> {
  const { client, local } = await open(flags);
  using failing = new DisposableStack();
  failing.use(client);
  const token = Deno.env.get("TICKBIRD_TOKEN");
  // An API token comes first, or a read-only one would have all of root's rights here.
  if (local && !flags.user && !isApiToken(token ?? "")) {
    await client.call("rpc/auth_local", {
      localKey: local.localKey,
      user: whoRanSudo(),
    });
  } else if (token && !flags.user) {
    await client.call("rpc/auth_token", { token });
  } else {
    await converse(client, flags.user ?? userInfo().username);
  }
  failing.move();
  return client;
}

/** Connects to a server that is restarting. */
export async function reconnect(
  flags: ValuesOf<typeof CLIENT_FLAGS>,
): Promise<Client> {
  for (const deadline = Date.now() + RESTART_MS;; await sleep(RETRY_MS)) {
    try {
      return await connect(flags);
    } catch (error) {
      if (Problem.from(error).code !== "unavailable" || Date.now() > deadline) {
        throw error;
      }
    }
  }
}
