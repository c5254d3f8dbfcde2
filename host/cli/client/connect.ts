import { userInfo } from "node:os";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isLoopback } from "../settings/listen_address.ts";
import { defaultStateFolder } from "../places/paths.ts";
import { hostOf } from "../settings/address.ts";
import { Client } from "./client.ts";
import type { ValuesOf } from "../console/command.ts";
import { ask } from "../console/terminal.ts";
import { findLocalServer } from "../places/local_server.ts";
import { setTimeout as sleep } from "node:timers/promises";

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
      "Whom to sign in as; the password is asked, or read from standard input",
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

/** The password is asked for once, although a command may have to sign in again. */
let password: Promise<string> | undefined;

/** Connects and signs in: to the local server as whoever started it, unless the flags say otherwise. */
export async function connect(
  flags: ValuesOf<typeof CLIENT_FLAGS>,
): Promise<Client> {
  const local = flags.url
    ? undefined
    : findLocalServer(flags.state ?? defaultStateFolder());
  using failing = new DisposableStack();
  const client = failing.use(
    await Client.open(
      local?.url ?? checkedUrl(flags.url ?? ""),
      flags.fingerprint ?? local?.fingerprint,
    ),
  );
  const token = Deno.env.get("TICKBIRD_TOKEN");
  if (local && !flags.user) {
    await client.call("rpc/auth_local", { localKey: local.localKey });
  } else if (token && !flags.user) {
    await client.call("rpc/auth_token", { token });
  } else {
    const username = flags.user ?? userInfo().username;
    password ??= ask(`Password of ${username}`, { secret: true });
    await client.call("rpc/auth", { username, password: await password });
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
