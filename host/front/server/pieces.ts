// The runtime keeps some 400 bytes for each piece in which a request arrives, even for a piece of one.
import type { IncomingMessage } from "node:http";
// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { Problem } from "../../../plugins/sdk/problem.ts";

const piecesAllowed = (bytes: number): number => 128 + Math.floor(bytes / 512);

const cutShort = new WeakSet<IncomingMessage>();

/** Drops the rest of a body once it has come in too many pieces, whether or not anything is reading it. */
export function limitBodyPieces(request: IncomingMessage): void {
  const push = request.push.bind(request);
  let [pieces, bytes] = [0, 0];
  request.push = (piece: Uint8Array | null) => {
    if (!piece) return push(piece);
    if (cutShort.has(request)) return false;
    if (++pieces > piecesAllowed(bytes += piece.length)) cutShort.add(request);
    return push(piece);
  };
}

/** Throws for a body whose rest is being dropped. */
export function requireWhole(request: IncomingMessage): void {
  if (!cutShort.has(request)) return;
  throw new Problem(
    "tooLarge",
    "The request came in too many small pieces; send it in pieces of 512 bytes or more",
  );
}

/**
 * Has `ws` close with 1008 if a message of which `bytes` have come is in too many pieces. Its options
 * for this are fixed when a socket opens, so two private fields of its receiver are set instead. This
 * is kept because, with fixed options that admit the largest message, someone who has not signed in
 * can make each socket hold over a hundred times as much (`deno task bench tricks`).
 */
export function limitMessagePieces(socket: WebSocket, bytes: number): void {
  const most = piecesAllowed(bytes);
  Object.assign((socket as unknown as { _receiver: object })._receiver, {
    _maxFragments: most,
    _maxBufferedChunks: most,
  });
}
