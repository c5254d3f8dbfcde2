import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  brokerCalls,
  frontCalls,
  type Listener,
} from "../../shared/messages/broker_calls.ts";
import { Peer } from "../../shared/pipes/peer.ts";
import { fromRelay, RELAY, toRelay } from "../../shared/pipes/relay.ts";
import type { FrontHandlers } from "./front_handlers.ts";
import { Confined } from "../confinement/confined.ts";
import { log } from "../os/log.ts";
import type { LoadedPlugin, Plugins } from "../plugin_store/plugins.ts";
import { type SandboxOptions, startSandbox } from "./sandbox_process.ts";

const FIRST_OPEN_PORT = 1024;
/**
 * This is enough for several plugins at their limit of Items. Past it the front is killed, before
 * the machine runs short.
 */
const HEAP_MB = 2048;
/**
 * The data limit counts buffers, which the heap limit does not. Core dumps are off because they
 * would hold passwords.
 */
const LIMITS = [`--data=${4 * 1024 ** 3}`, "--core=0"];

export interface FrontOptions
  extends Omit<SandboxOptions, "relay" | "listeners"> {
  readonly handlers: FrontHandlers;
  readonly plugins: Plugins;
}

/** One front process, and the sandboxes that it asked for. They end with it. */
export class FrontProcess {
  readonly peer: Peer<typeof frontCalls, typeof brokerCalls>;
  /** Resolves with the reason once the front and its sandboxes are gone. */
  readonly exited: Promise<string>;
  /** Where it listens, once it has said. */
  listeners: readonly Listener[];
  readonly #options: FrontOptions;
  readonly #process: Confined;
  readonly #sandboxes = new Map<
    number,
    { plugin: LoadedPlugin; starting: Promise<Confined>; process?: Confined }
  >();

  constructor(listeners: readonly Listener[], options: FrontOptions) {
    const { stage, handlers } = options;
    this.listeners = listeners;
    this.#options = options;
    this.peer = new Peer({
      theirs: frontCalls,
      ours: brokerCalls,
      send: (line) => this.#process.send(line),
      onFault: (problem) => log(problem.message),
      handlers: {
        ...handlers,
        startSandbox: ({ id, plugin }) => this.#startSandbox(id, plugin),
        stopSandbox: ({ id, failure }) => void this.#stopSandbox(id, failure),
      },
    });
    this.#process = new Confined({
      runtime: stage.runtimeNamed("tickbird-front"),
      place: stage.frontPlace,
      before: [],
      after: [...flagsToBind(listeners), "prlimit", ...LIMITS],
      args: [
        `--v8-flags=--max-old-space-size=${HEAP_MB}`,
        "--allow-net",
        "--allow-env",
        "--allow-sys=uid,hostname",
        stage.front,
      ],
      onLog: log,
      onLine: (line) => {
        if (!line.startsWith(RELAY)) return this.peer.receive(line);
        const relayed = fromRelay(line);
        this.#sandboxes.get(relayed.id)?.process?.send(RELAY + relayed.line);
      },
    });
    this.exited = this.#process.exited.then(async (reason) => {
      this.peer.close(
        new Problem("unavailable", `The web server stopped: ${reason}`),
      );
      await Promise.all(
        [...this.#sandboxes.keys()].map((id) => this.#stopSandbox(id)),
      );
      return reason;
    });
  }

  stop(): Promise<string> {
    this.#process.stop();
    return this.exited;
  }

  /** Tells the front, and ends whatever still runs of the old versions without waiting for it to ask. */
  pluginsChanged(changed: readonly string[]): void {
    const { plugins } = this.#options;
    this.peer.notify("pluginsChanged", {
      changed: [...changed],
      plugins: plugins.forFront(changed),
      folders: plugins.folders,
      meanings: plugins.meanings,
    });
    for (const [id, { plugin }] of this.#sandboxes) {
      if (changed.includes(plugin.manifest.name)) void this.#stopSandbox(id);
    }
  }

  async #startSandbox(id: number, name: string): Promise<void> {
    if (this.#sandboxes.has(id)) {
      throw new Problem("conflict", `Sandbox ${id} is already running`);
    }
    const plugin = this.#options.plugins.get(name);
    const relay = (line: string): Promise<void> => {
      this.#process.send(toRelay(id, line));
      return this.#process.drained();
    };
    const starting = startSandbox(plugin, {
      ...this.#options,
      listeners: this.listeners,
      relay,
    });
    this.#sandboxes.set(id, { plugin, starting });
    starting.then(
      ({ exited }) => exited,
      (error) => Problem.from(error).message,
    ).then((reason) => {
      this.#sandboxes.delete(id);
      this.peer.notify("sandboxExited", { id, reason });
    });
    this.#sandboxes.set(id, { plugin, starting, process: await starting });
  }

  async #stopSandbox(id: number, failure?: string): Promise<void> {
    const process = await this.#sandboxes.get(id)?.starting.catch(() =>
      undefined
    );
    if (failure) process?.kill(failure);
    else process?.stop();
    await process?.exited;
  }
}

/** A port such as 443 needs one capability, not root. */
function flagsToBind(listeners: readonly Listener[]): string[] {
  const low = listeners.some(({ port }) => port > 0 && port < FIRST_OPEN_PORT);
  return low && Deno.uid() === 0
    ? ["--inh-caps=+net_bind_service", "--ambient-caps=+net_bind_service"]
    : [];
}
