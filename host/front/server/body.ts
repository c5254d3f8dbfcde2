import { Buffer } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  MAX_REQUEST_BYTES,
  MAX_STRANGER_BYTES,
} from "../../shared/basics/limits.ts";
import { requireWhole } from "./pieces.ts";

/**
 * Reads a request's body, and refuses it as soon as it is known to be too long. `admitLarge` is
 * called once if the body is longer than a stranger's may be, and may refuse that.
 */
export async function readBody(
  request: IncomingMessage,
  admitLarge?: () => Promise<unknown>,
): Promise<string> {
  let admitted: Promise<unknown> | undefined;
  async function allow(bytes: number): Promise<void> {
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Problem(
        "tooLarge",
        `A request may hold at most ${MAX_REQUEST_BYTES} bytes`,
      );
    }
    if (bytes <= MAX_STRANGER_BYTES) return;
    if (admitLarge) return void await (admitted ??= admitLarge());
    throw new Problem(
      "tooLarge",
      `Before sign-in, a request may hold at most ${MAX_STRANGER_BYTES} bytes`,
    );
  }

  await allow(Number(request.headers["content-length"] ?? 0));
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  // Destroying would close the connection before the refusal is sent.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    requireWhole(request);
    await allow(bytes += chunk.length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
