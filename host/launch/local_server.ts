// How the command line finds the server that runs on a state folder.
import { join } from "node:path";
import * as z from "zod";
import { Problem } from "../../plugins/sdk/problem.ts";

const FILE = "server.json";

const LocalServer = z.object({
  pid: z.int(),
  /** Where to connect from this machine. */
  url: z.string(),
  /** Where people connect. */
  publicUrl: z.string(),
  fingerprint: z.string().optional(),
  localKey: z.string(),
  registry: z.string().optional(),
});
export type LocalServer = z.infer<typeof LocalServer>;

export function announceLocalServer(
  stateFolder: string,
  server: LocalServer,
): Disposable {
  const path = join(stateFolder, FILE);
  Deno.writeTextFileSync(path, JSON.stringify(server), { mode: 0o600 });
  return { [Symbol.dispose]: () => Deno.removeSync(path) };
}

export function findLocalServer(stateFolder: string): LocalServer {
  try {
    const server = LocalServer.parse(
      JSON.parse(Deno.readTextFileSync(join(stateFolder, FILE))),
    );
    // After a crash the file remains, and whoever has taken the port must not be sent anything.
    Deno.statSync(`/proc/${server.pid}`);
    return server;
  } catch {
    const advice = `start one, ${
      Deno.uid() === 0 ? "" : "use sudo for the machine's, "
    }or give --state, or --url and --user`;
    throw new Problem(
      "unavailable",
      `No server of yours is running on ${stateFolder}: ${advice}`,
    );
  }
}
