import type { RequestListener } from "node:http";

const MAX_UNANSWERED = 4;

/**
 * Closes a connection that sends requests far ahead of their answers. The runtime would start them
 * all at once, and hold every answer for a client that reads none.
 */
export function limitPipelining(answer: RequestListener): RequestListener {
  const unanswered = new WeakMap<object, number>();
  return (request, response) => {
    const { socket } = request;
    const count = (change: number): number => {
      const now = (unanswered.get(socket) ?? 0) + change;
      unanswered.set(socket, now);
      return now;
    };
    if (count(1) > MAX_UNANSWERED) return void socket.destroy();
    response.once("finish", () => count(-1));
    answer(request, response);
  };
}
