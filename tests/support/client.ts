// A SysAdm client that shares no code with the server.
import { eventCompleter } from "../../ui/state/whole_event.ts";
import { until } from "./runner.ts";

function unwrap({ name, args }) {
  if (name === "error") {
    throw Object.assign(new Error(), args, {
      message: `${args.message}: ${args.reason}`,
    });
  }
  return args;
}

export class Socket {
  events = [];
  closed = false;
  #socket;
  #pending = new Map();
  #nextId = 1;

  static async open(url, options = {}) {
    const socket = new Socket();
    const raw = socket.#socket = new WebSocket(
      url.replace(/^http/, "ws"),
      options,
    );
    const completers = new Map();
    raw.onmessage = ({ data }) => {
      const message = { ...JSON.parse(data), text: data };
      if (message.name === "view") {
        message.args = completers.getOrInsertComputed(
          message.args.id,
          eventCompleter,
        )(message.args);
      }
      if (message.namespace === "events" && message.id === "") {
        socket.events.push(message);
      } else socket.#pending.get(message.id)?.resolve(message);
    };
    raw.onclose = ({ code }) => {
      socket.closed = true;
      for (const { reject } of socket.#pending.values()) {
        reject(new Error(`closed with ${code}`));
      }
    };
    await new Promise((resolve, reject) =>
      Object.assign(raw, {
        onopen: resolve,
        onerror: (e) => reject(new Error(e.message)),
      })
    );
    return socket;
  }

  /** Sends any text, and gives the whole reply that has this id. */
  raw(text, id = "") {
    const reply = new Promise((resolve, reject) =>
      this.#pending.set(id, { resolve, reject })
    );
    this.#socket.send(text);
    return reply.finally(() => this.#pending.delete(id));
  }

  /** Sends without waiting for a reply. */
  send(className, args) {
    const [namespace, name] = className.split("/");
    this.#socket.send(
      JSON.stringify({ id: "unanswered", namespace, name, args }),
    );
  }

  async call(className, args) {
    const [namespace, name] = className.split("/");
    const id = `${this.#nextId++}`;
    return unwrap(
      await this.raw(JSON.stringify({ id, namespace, name, args }), id),
    );
  }

  users = (action, args = {}) => this.call("sysadm/users", { action, ...args });
  tasks = (action, args = {}) => this.call("sysadm/tasks", { action, ...args });
  run = (task, data = {}, ...operands) =>
    this.tasks("run", { task, data, operands });
  form = (task, args = {}) => this.tasks("form", { task, ...args });
  undo = ({ run }) => this.tasks("undo", { run });
  list = async (category, args = {}) =>
    (await this.call("sysadm/items", { action: "list", category, ...args }))
      .items;
  selectors = async (category, args) =>
    (await this.list(category, args)).map((item) => item.selector);
  attrs = async (category, selector) =>
    (await this.call("sysadm/items", { action: "get", category, selector }))
      .attrs;
  view = (view, params = {}) =>
    this.call("sysadm/views", { action: "get", view, params });

  /** Watches a view. The result waits until the latest event passes a test, and gives its model. */
  async watch(view, params = {}) {
    const id = `watch ${this.#nextId++}`;
    await this.call("sysadm/views", { action: "watch", id, view, params });
    const latest = () =>
      this.events.findLast(({ args }) => args.id === id)?.args;
    return async (passes = (model) => model) =>
      (await until(() =>
        latest() && passes(latest().model, latest().problem) && latest()
      )).model;
  }

  async [Symbol.asyncDispose]() {
    this.#socket.close();
    await until(() => this.closed);
  }
}

/** One REST request. `auth` is a token, or a user name and password. */
export async function rest(
  url,
  { auth, body, method = "PUT", headers = {}, client } = {},
) {
  const authorization = Array.isArray(auth)
    ? `Basic ${new TextEncoder().encode(auth.join(":")).toBase64()}`
    : `Bearer ${auth}`;
  const response = await fetch(url, {
    method,
    client,
    headers: { ...auth && { authorization }, ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  return {
    status: response.status,
    headers: response.headers,
    ...await response.json(),
  };
}
