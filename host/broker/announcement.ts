// Tells the command line, the person who started the server, and systemd that the server is up.
import { join } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import { urlOf } from "../shared/basics/listener_url.ts";
import type { Listener } from "../shared/messages/broker_calls.ts";
import {
  LOCAL_SERVER_FILE,
  type LocalServer,
} from "../shared/messages/local_server.ts";
import { isJournal } from "./os/log.ts";
import { reportReady } from "./programs/readiness.ts";
import type { SignIn } from "./sessions/sign_in.ts";
import type { BrokerSettings } from "./settings.ts";

interface Started {
  readonly listeners: readonly Listener[];
  readonly signIn: SignIn;
  /** The name of whoever started the server. */
  readonly starter: string;
}

/** Disposing of the result removes the file by which the command line finds the server. */
export function announce(
  { certificate, publicUrl, registry, root, practice, state }: BrokerSettings,
  { listeners, signIn, starter }: Started,
): Disposable {
  const [first] = listeners;
  if (!first) throw new Problem("invalid", "There is no address to listen on");
  const { localKey } = signIn;
  const serverName = Deno.hostname();
  const reachedAt = publicUrl ?? urlOf(first, serverName);
  const server: LocalServer = {
    pid: Deno.pid,
    url: urlOf(first, first.host === "::" ? "::1" : "127.0.0.1"),
    publicUrl: reachedAt,
    fingerprint: first.tls ? certificate?.fingerprint : undefined,
    localKey,
    registry,
  };
  const path = join(state, LOCAL_SERVER_FILE);
  Deno.writeTextFileSync(path, JSON.stringify(server), { mode: 0o600 });

  const lines = [
    // The journal gets no link, because not everyone who may read it is an administrator.
    ...isJournal("stdout")
      ? [`Sign in at ${reachedAt}, or get a link with: sudo tickbird link`]
      : [
        `Sign in as ${starter} with this link, which works once:`,
        `  ${reachedAt}link/${signIn.makeLink(localKey)}`,
      ],
    ...listeners.map((listener) =>
      `Listening on ${urlOf(listener, serverName)}`
    ),
    certificate &&
    `Certificate fingerprint (SHA-256): ${certificate.fingerprint}`,
    root &&
    `${practice ? "Practice machine" : "Administering the tree"}: ${root}`,
    Deno.uid() !== 0 && !root &&
    "Not running as root: you can look, but changes need sudo.",
  ];
  console.log("%s", lines.filter(Boolean).join("\n"));
  void reportReady();
  return { [Symbol.dispose]: () => Deno.removeSync(path) };
}
