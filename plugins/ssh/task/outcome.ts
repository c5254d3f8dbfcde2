// Whether a run or an undo worked, judged by asking sshd and by looking at the ports.
import type { UserContext } from "@tickbird/sdk";
import { deciding } from "../system/directives.ts";
import {
  MAIN_SETTINGS,
  readServer,
  type Server,
  valueOf,
} from "../system/server.ts";
import { listeningSocket, readListeners } from "../system/units.ts";

/** After a reload, sshd closes its ports and opens them again. */
const LISTEN_WITHIN_MS = 5000;
const LOOK_EVERY_MS = 100;

/** The plan relied on this plugin's reading of the files, so sshd must read them the same way. */
function disagreement(
  { resources }: UserContext,
  { directives, configured }: Server,
): string | undefined {
  for (const name of Object.keys(MAIN_SETTINGS)) {
    const key = name.toLowerCase();
    const meant = valueOf(deciding(directives, key)).join(" ");
    const said = configured.get(key)?.join(" ") ?? "";
    if (meant && meant !== said) {
      return resources.format("Outcome.differs", name, meant, said);
    }
  }
}

/** The ports that the server should have open. A `ListenAddress` may bring its own. */
function portsOf({ values, runner, commandLine }: Server): readonly string[] {
  const ports = values.get("port") ?? [];
  if (listeningSocket(runner) || commandLine.length > 0) return ports;
  return values.get("listenaddress")?.flatMap((address) =>
    /:(\d+)( |$)/.exec(address)?.[1] ?? []
  ) ?? ports;
}

async function closedPort(
  context: UserContext,
  server: Server,
): Promise<string | undefined> {
  const deadline = Date.now() + LISTEN_WITHIN_MS;
  while (true) {
    const listeners = await readListeners(context);
    const closed = listeners &&
      portsOf(server).find((port) => !listeners.has(port));
    if (!closed || Date.now() > deadline) return closed;
    await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
  }
}

export async function verifyRun(
  context: UserContext,
): Promise<string | undefined> {
  const { resources } = context;
  const server = await readServer(context);
  const { complaint, runner } = server;
  if (complaint !== undefined) {
    return resources.format("Outcome.refused", complaint);
  }
  const differs = disagreement(context, server);
  if (differs || runner.by !== "systemd" || runner.isStopped) return differs;
  const closed = await closedPort(context, server);
  return closed && resources.format("Outcome.deaf", closed);
}
