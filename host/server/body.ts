import { Problem } from "../../plugins/sdk/problem.ts";
import { MAX_REQUEST_BYTES, MAX_STRANGER_BYTES } from "../wire/limits.ts";

/**
 * Reads a request's body, and refuses it as soon as it is known to be too long. `requireSignIn`
 * throws for a stranger, and is called only if the body is longer than a stranger's may be.
 */
export async function readBody(
  request: Request,
  requireSignIn?: () => Promise<unknown>,
): Promise<string> {
  let signedIn: Promise<unknown> | undefined;
  async function allow(bytes: number): Promise<void> {
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Problem(
        "tooLarge",
        `A request may hold at most ${MAX_REQUEST_BYTES} bytes`,
      );
    }
    if (bytes <= MAX_STRANGER_BYTES) return;
    if (requireSignIn) return void await (signedIn ??= requireSignIn());
    throw new Problem(
      "tooLarge",
      `Before sign-in, a request may hold at most ${MAX_STRANGER_BYTES} bytes`,
    );
  }

  const declared = request.headers.get("content-length");
  if (declared !== null) {
    await allow(Number(declared));
    return request.text();
  }
  const decoder = new TextDecoder();
  let [text, bytes] = ["", 0];
  // Cancelling would close the connection before the refusal is sent.
  for await (
    const chunk of request.body?.values({ preventCancel: true }) ?? []
  ) {
    await allow(bytes += chunk.length);
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}
