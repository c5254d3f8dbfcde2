// The steps that bring the running server, and its socket, into line with the files.
import {
  type PlanContext,
  Problem,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import { placeOf } from "../system/directives.ts";
import type { Server } from "../system/server.ts";
import {
  listeningSocket,
  portOf,
  readListeners,
  type Socket,
} from "../system/units.ts";
import type { Data } from "./changes.ts";

const SOCKET_FILE = "zz-tickbird.conf";

/** The socket keeps its addresses, and whatever it listens on that is not TCP. */
function socketText({ addresses }: Socket, port: string): string {
  const moved = addresses.map((address) =>
    portOf(address) ? address.replace(/\d+(?=(%[^\]]*)?$)/, port) : address
  );
  // A port alone stands for every address, also where IPv6 is off.
  const lines = new Set(
    moved.map((address) => address.replace(/^\[::\]:/, "")),
  );
  return [
    "# Written by Tickbird. You may edit this file by hand.",
    "[Socket]",
    ...["", ...lines].map((address) => `ListenStream=${address}`),
    "",
  ].join("\n");
}

/** Why the server could not move to this port, if it could not. */
export async function objectionToPort(
  context: UserContext,
  { server: { directives, runner, values }, port }: {
    server: Server;
    port: string;
  },
): Promise<string | undefined> {
  const { resources } = context;
  const fixed = directives.find(({ key, words: [address = ""] }) =>
    key === "listenaddress" && /^(\[.*\]|[^:]*):\d+$/.test(address) &&
    !address.endsWith(`:${port}`)
  );
  if (fixed && !listeningSocket(runner)) {
    return resources.format("Refusal.listenAddress", placeOf(fixed));
  }
  const programs = (await readListeners(context))?.get(port);
  if (
    !programs || programs.includes("sshd") || values.get("port")?.includes(port)
  ) return undefined;
  const program = programs[0] ?? resources.getString("Refusal.unknownProgram");
  return resources.format("Refusal.portTaken", port, program);
}

export async function reloadSteps(
  { files, resources, runPriv, writeFile }: PlanContext<Data>,
  { server: { runner }, port }: { server: Server; port?: string },
): Promise<Step[]> {
  const last = { last: true };
  if (runner.by !== "systemd") {
    return runner.by === "other" ? [runPriv("hangUp", {}, last)] : [];
  }
  const { unit, socket } = runner;
  const kind = listeningSocket(runner) ? "socket" : "service";
  if (kind === "service" && port === undefined) {
    return [runPriv("reload", { unit }, last)];
  }
  // A reload reports success even if a new port cannot be bound, and kills an sshd that a socket
  // started, which then tries to bind the socket's port itself.
  const listenAnew = runPriv("listenAnew", { unit, kind }, last);
  if (!socket || port === undefined) return [listenAnew];
  const later = socket.places.find(({ file }) =>
    file.endsWith(".conf") &&
    file.slice(file.lastIndexOf("/") + 1) > SOCKET_FILE
  );
  if (later) {
    const reason = resources.format(
      "Refusal.elsewhere",
      "ListenStream",
      placeOf(later),
    );
    throw new Problem("conflict", reason, { field: "port" });
  }
  const before = await files.current("writeSocket", { unit });
  const after = socketText(socket, port);
  return [
    writeFile("writeSocket", { unit }, { before, after, field: "port" }),
    listenAnew,
  ];
}
