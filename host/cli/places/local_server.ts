import { join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  LOCAL_SERVER_FILE,
  LocalServer,
} from "../../shared/messages/local_server.ts";

/** The server that is running on a state folder. Throws if there is none. */
export function findLocalServer(stateFolder: string): LocalServer {
  try {
    const server = LocalServer.parse(
      JSON.parse(Deno.readTextFileSync(join(stateFolder, LOCAL_SERVER_FILE))),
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
