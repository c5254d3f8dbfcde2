import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import type { RequestJob } from "./jobs.ts";

/** The exit code for a status outside 200 to 399, which is the one that `curl --fail` gives. */
const HTTP_ERROR = 22;

/** Sends one HTTP request over a Unix socket, prints the body of the reply, and gives an exit code. */
export async function sendRequest(
  { socket, method, path, body }: RequestJob,
): Promise<number> {
  const headers = {
    Host: "localhost",
    ...body !== undefined && { "Content-Type": "application/json" },
  };
  const sent = request({ socketPath: socket, method, path, headers }).end(body);
  const [reply] = await once(sent, "response").catch((error) => {
    throw new Error(`Cannot reach ${socket}: ${error.code ?? error.message}`);
  }) as [IncomingMessage];
  for await (const chunk of reply) {
    for (let sent = 0; sent < chunk.length;) {
      sent += Deno.stdout.writeSync(chunk.subarray(sent));
    }
  }
  const { statusCode = 0, statusMessage } = reply;
  if (statusCode >= 200 && statusCode < 400) return 0;
  console.error("%s", `\n${statusCode} ${statusMessage}`);
  return HTTP_ERROR;
}
