// How the server is run: by a service, by a socket that starts the service, or not by systemd.
import { Problem, type System } from "@tickbird/sdk";

export interface Socket {
  /** Whether it listens now. Otherwise it will at the next boot. */
  readonly isActive: boolean;
  /** As `ListenStream` takes them. */
  readonly addresses: readonly string[];
  /** The lines that set those. */
  readonly places: readonly { file: string; line: number }[];
}

export type Runner =
  | { readonly by: "nothing" | "other" }
  | {
    readonly by: "systemd";
    /** The name of its units, without a suffix. */
    readonly unit: string;
    /** Whether the service or the socket is active. */
    readonly isActive: boolean;
    /** Whether both were stopped on purpose, and have not just failed. */
    readonly isStopped: boolean;
    /** The socket, if it is active or enabled. */
    readonly socket?: Socket;
  };

/** The port of a TCP address, or undefined for any other kind. */
export const portOf = (address: string): string | undefined =>
  /^(?:\[.*\]:|[\d.]+:|\*:)?(\d+)(?:%.*)?$/.exec(address)?.[1];

/** Takes the output of `systemctl cat`. An empty `ListenStream` clears those before it. */
function listenLines(output: string): Socket["places"] {
  let places: { file: string; line: number }[] = [];
  let [file, line] = ["", 0];
  for (const text of output.split("\n")) {
    line++;
    const heading = /^# (\/\S+\.socket(\.d\/.+\.conf)?)$/.exec(text)?.[1];
    if (heading) [file, line] = [heading, 0];
    const value = /^\s*ListenStream\s*=(.*)/.exec(text)?.[1]?.trim();
    if (value !== undefined) places = value ? [...places, { file, line }] : [];
  }
  return places;
}

export async function readRunner({ query }: System): Promise<Runner> {
  let output: string;
  try {
    output = (await query("units")).stdout;
  } catch (error) {
    const { lacks } = Problem.from(error);
    if (!lacks) throw error;
    return { by: lacks === "realMachine" ? "nothing" : "other" };
  }
  const blockOf = (id: string): string[] =>
    output.split("\n\n").map((block) => block.split("\n")).find((lines) =>
      lines.includes(`Id=${id}`) && !lines.includes("LoadState=not-found")
    ) ?? [];
  const unit = ["ssh", "sshd"].find((name) =>
    blockOf(`${name}.service`).length
  );
  if (!unit) return { by: "other" };
  const socket = blockOf(`${unit}.socket`);
  const runs = blockOf(`${unit}.service`).some((line) =>
    /^ActiveState=(active|reloading)$/.test(line)
  );
  const isActive = socket.includes("ActiveState=active");
  const isStopped = !isActive &&
    blockOf(`${unit}.service`).includes("ActiveState=inactive");
  if (!isActive && !socket.includes("UnitFileState=enabled")) {
    return { by: "systemd", unit, isActive: runs, isStopped };
  }
  const addresses = socket.flatMap((line) =>
    /^Listen=(.*) \(Stream\)$/.exec(line)?.[1] ?? []
  );
  const places = listenLines((await query("socketFiles", { unit })).stdout);
  return {
    by: "systemd",
    unit,
    isActive: isActive || runs,
    isStopped,
    socket: { isActive, addresses, places },
  };
}

/** The socket, unless the service has been started without it and so listens by itself. */
export function listeningSocket(runner: Runner): Socket | undefined {
  if (runner.by !== "systemd") return undefined;
  return runner.socket?.isActive || !runner.isActive
    ? runner.socket
    : undefined;
}

/** The programs on each TCP port, or undefined where that cannot be seen. */
export async function readListeners(
  { query }: System,
): Promise<Map<string, string[]> | undefined> {
  const answer = await query("listeners").catch((error) => {
    if (!Problem.from(error).lacks) throw error;
  });
  if (answer?.exitCode !== 0) return undefined;
  const programs = new Map<string, string[]>();
  for (const line of answer.stdout.split("\n")) {
    const port = /^LISTEN +\d+ +\d+ +\S+:(\d+) /.exec(line)?.[1];
    const names = [...line.matchAll(/\("(.*?)",pid=/g)].map(([, name = ""]) =>
      name
    );
    if (port) programs.getOrInsert(port, []).push(...names);
  }
  return programs;
}
