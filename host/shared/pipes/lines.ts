import { Problem } from "../../../plugins/sdk/problem.ts";

/** The longest message between two of Tickbird's processes. */
export const MAX_LINE_BYTES = 64 * 1024 * 1024;

/** Splits a stream into lines, failing before it would hold more than `maxBytes` of one. */
export async function* readLines(
  stream: AsyncIterable<Uint8Array>,
  maxBytes: number = MAX_LINE_BYTES,
): AsyncGenerator<string> {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  let line = "";
  let bytes = 0;
  for await (const chunk of stream) {
    for (let start = 0; start < chunk.length;) {
      const found = chunk.indexOf(0x0a, start);
      const end = found < 0 ? chunk.length : found;
      bytes += end - start;
      if (bytes > maxBytes) {
        throw new Problem("tooLarge", `A message exceeds ${maxBytes} bytes`);
      }
      line += decoder.decode(chunk.subarray(start, end), { stream: found < 0 });
      start = end + 1;
      if (found < 0) break;
      yield line;
      line = "";
      bytes = 0;
    }
  }
}

/** What the broker sends. `Deno.stdin.readable` would load the whole of web streams for this. */
export async function* standardInput(): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(256 * 1024);
  for (let count; (count = await Deno.stdin.read(buffer)) !== null;) {
    yield buffer.subarray(0, count);
  }
}

const encoder = new TextEncoder();

/** Sends a line to the broker. It blocks while the pipe is full, which bounds the sender's memory. */
export function writeLineToStdout(line: string): void {
  const bytes = encoder.encode(line + "\n");
  for (let sent = 0; sent < bytes.length;) {
    sent += Deno.stdout.writeSync(bytes.subarray(sent));
  }
}
