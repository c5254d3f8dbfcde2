import { duplexPair } from "node:stream";
import { connect, createServer } from "node:tls";
import { Problem } from "../../../plugins/sdk/problem.ts";

/**
 * Throws unless a TLS handshake with this pair succeeds. The runtime reads more kinds of key than it
 * can serve, and would otherwise find that out at each visitor's connection. No socket is opened.
 */
export async function tryHandshake(
  { cert, key }: { cert: string; key: string },
  keyFile: string,
): Promise<void> {
  const [near, far] = duplexPair();
  try {
    await new Promise<void>((resolve, reject) => {
      createServer({ cert, key }).on("tlsClientError", reject)
        .emit("connection", near);
      connect({ socket: far, rejectUnauthorized: false }, resolve)
        .on("error", reject);
    });
  } catch (error) {
    const reason = Problem.from(error).message.replace(/^error:.*::/, "");
    throw new Problem(
      "invalid",
      `TLS does not work with the key in ${keyFile} (${reason}); use RSA of 2048 bits or more, or ECDSA with P-256 or P-384`,
    );
  } finally {
    near.destroy();
    far.destroy();
  }
}
