// The one WebSocket to the server, which reconnects by itself.
import { computed, signal } from "@preact/signals";
import type { SocketRefusal } from "../../host/front/server/socket_refusals.ts";
import type { ViewEvent } from "../../host/shared/messages/views.ts";
import { RequestError } from "./request_error.ts";
import { loadSession, shell, t, urlOf } from "./session.ts";
import { afterPress } from "./press.ts";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 5000;
const NEW_SOCKET_MS = 10_000;
const OPENING_MS = 30_000;
/** A server that restarts can lose one socket or two, and answer all else. */
const LOST_SOCKETS = 3;

/** The open socket. Whatever depends on it is set up again after a reconnection. */
export const socket = signal<WebSocket | undefined>(undefined);
export const offline = signal(false);
/** Why no socket opens although the server answers, as a sentence. */
export const obstacle = signal<string | undefined>(undefined);

/** A socket serves one person in one language. */
const purpose = computed(() =>
  shell.value?.user && `${shell.value.user.name} ${shell.value.locale}`
);
const pending = new Map<
  string,
  { resolve(reply: unknown): void; reject(error: Error): void }
>();
export const watchers = new Map<string, (event: ViewEvent) => void>();
let nextId = 1;
/** How many sockets in a row did not reach a server that answers. */
let lostSockets = 0;

const noAnswer = (): RequestError =>
  new RequestError({ code: 0, reason: t("link.unreachable") });

export function call<Reply>(
  name: "tasks" | "views",
  args: object,
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const open = socket.peek();
    // A socket is closing for a while before it says so, and sending on it then is an error.
    if (open?.readyState !== WebSocket.OPEN) throw noAnswer();
    const id = `${nextId++}`;
    pending.set(id, { resolve: resolve as (reply: unknown) => void, reject });
    open.send(JSON.stringify({ id, namespace: "sysadm", name, args }));
  });
}

function openSocket(attempt?: string): WebSocket {
  const url = urlOf("");
  if (attempt) url.searchParams.set("attempt", attempt);
  url.protocol = url.protocol.replace("http", "ws");
  return new WebSocket(url);
}

/** The same over a socket of its own, which shows that new connections still get through. */
export function callAnew(name: "tasks", args: object): Promise<void> {
  const fresh = openSocket();
  const timer = setTimeout(() => fresh.close(), NEW_SOCKET_MS);
  return new Promise<void>((resolve, reject) => {
    fresh.onopen = () =>
      fresh.send(JSON.stringify({ id: "1", namespace: "sysadm", name, args }));
    fresh.onclose = () =>
      reject(new RequestError({ code: 0, reason: t("probation.unreachable") }));
    fresh.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      if (reply.name === "error") reject(new RequestError(reply.args));
      else resolve();
    };
  }).finally(() => {
    clearTimeout(timer);
    fresh.close();
  });
}

function receive({ data }: MessageEvent<string>): void {
  const { id, name, args } = JSON.parse(data);
  if (name === "view") return watchers.get(args.id)?.(args);
  const waiting = pending.get(id);
  pending.delete(id);
  if (name !== "error") return waiting?.resolve(args);
  waiting?.reject(new RequestError(args));
  if (args.code === 401) socket.peek()?.close();
}

/** Resolves once the purpose is another, or the signal aborts. */
function purposeChanges(until: AbortSignal): Promise<void> {
  const now = purpose.peek();
  return new Promise((resolve) => {
    const stop = purpose.subscribe((next) => next === now || resolve());
    until.addEventListener("abort", () => {
      stop();
      resolve();
    });
  });
}

/** Asks the server what became of a socket that never opened. */
async function obstacleTo(attempt: string): Promise<string | undefined> {
  const url = urlOf("refusal");
  url.searchParams.set("attempt", attempt);
  const refusal: SocketRefusal | undefined = await fetch(url)
    .then((response) => response.ok ? response.json() : undefined)
    .catch(() => undefined);
  lostSockets = refusal ? lostSockets + 1 : 0;
  if (refusal?.lostUpgrade) return t("link.lostUpgrade");
  if (refusal?.reason) return t("link.refused", refusal.reason);
  return lostSockets >= LOST_SOCKETS ? t("link.blocked") : undefined;
}

/** Serves until the socket closes, and tells whether it ever opened. */
async function serve(): Promise<boolean> {
  const attempt = crypto.getRandomValues(new Uint32Array(3)).join("");
  const current = openSocket(attempt);
  const ended = new AbortController();
  // A proxy may hold the request and never answer it.
  const opening = setTimeout(() => ended.abort(), OPENING_MS);
  let opened = false;
  current.onmessage = (event) =>
    afterPress(() => ended.signal.aborted || receive(event));
  current.onclose = () => ended.abort();
  current.onopen = () => {
    clearTimeout(opening);
    opened = true;
    lostSockets = 0;
    offline.value = false;
    obstacle.value = undefined;
    socket.value = current;
  };
  addEventListener("offline", () => ended.abort(), { signal: ended.signal });
  await purposeChanges(ended.signal);
  ended.abort();
  clearTimeout(opening);
  current.onmessage = current.onopen = null;
  current.close();
  socket.value = undefined;
  for (const { reject } of pending.values()) reject(noAnswer());
  pending.clear();
  if (!opened) obstacle.value = await obstacleTo(attempt);
  return opened;
}

export async function keepConnected(): Promise<never> {
  for (let retryMs = 0;;) {
    await new Promise((resolve) => setTimeout(resolve, retryMs));
    // A closed socket does not say whether the server or the session has gone; this does.
    let works = await loadSession().then(() => true, () => false);
    if (!works || !purpose.peek()) obstacle.value = undefined;
    if (works && !purpose.peek()) {
      offline.value = false;
      const signedIn = new AbortController();
      await purposeChanges(signedIn.signal);
      signedIn.abort();
    }
    works &&= await serve();
    if (!works) offline.value = true;
    retryMs = works
      ? 0
      : Math.min(Math.max(retryMs * 2, FIRST_RETRY_MS), LAST_RETRY_MS);
  }
}
