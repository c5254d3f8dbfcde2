import { Problem } from "../../plugins/sdk/problem.ts";
import type { Stage, StagedPlugin } from "../launch/stage.ts";
import {
  type Boot,
  brokerCalls,
  fromRelay,
  frontCalls,
  type Listener,
  RELAY,
  toRelay,
} from "../wire/broker_calls.ts";
import { type Handlers, Peer } from "../wire/peer.ts";
import { Confined } from "./confined.ts";
import { log } from "./log.ts";
import { type SandboxOptions, startSandbox } from "./sandbox_process.ts";

const FIRST_OPEN_PORT = 1024;

export type Services = Omit<
  Handlers<typeof brokerCalls>,
  "startSandbox" | "stopSandbox"
>;

export interface FrontOptions extends Omit<SandboxOptions, "relay"> {
  readonly stage: Stage;
  readonly services: Services;
  readonly pluginNamed: (name: string) => StagedPlugin;
}

/** One front process, and the sandboxes that it asked for. They end with it. */
export class FrontProcess {
  readonly peer: Peer<typeof frontCalls, typeof brokerCalls>;
  /** Resolves with the reason once the front and its sandboxes are gone. */
  readonly exited: Promise<string>;
  readonly #options: FrontOptions;
  readonly #process: Confined;
  readonly #sandboxes = new Map<number, Confined>();

  constructor(listeners: Boot["listeners"], options: FrontOptions) {
    const { stage, services } = options;
    this.#options = options;
    this.peer = new Peer({
      theirs: frontCalls,
      ours: brokerCalls,
      send: (line) => this.#process.send(line),
      onFault: (problem) => log(problem.message),
      handlers: {
        ...services,
        startSandbox: ({ id, plugin }) => this.#startSandbox(id, plugin),
        stopSandbox: ({ id }) =>
          this.#sandboxes.get(id)?.kill("it was stopped"),
      },
    });
    this.#process = new Confined({
      runtime: stage.runtime,
      place: stage.frontPlace,
      through: flagsToBind(listeners),
      args: ["--allow-net", "--allow-env", "--allow-sys=uid", stage.front],
      onLog: log,
      onLine: (line) => {
        if (!line.startsWith(RELAY)) return this.peer.receive(line);
        const relayed = fromRelay(line);
        this.#sandboxes.get(relayed.id)?.send(RELAY + relayed.line);
      },
    });
    this.exited = this.#process.exited.then(async (reason) => {
      this.peer.close(
        new Problem("unavailable", `The web server stopped: ${reason}`),
      );
      const sandboxes = [...this.#sandboxes.values()];
      for (const sandbox of sandboxes) sandbox.kill("the web server stopped");
      await Promise.all(sandboxes.map(({ exited }) => exited));
      return reason;
    });
  }

  stop(): Promise<string> {
    this.#process.kill("it was stopped");
    return this.exited;
  }

  #startSandbox(id: number, name: string): void {
    if (this.#sandboxes.has(id)) {
      throw new Problem("conflict", `Sandbox ${id} is already running`);
    }
    const sandbox = startSandbox(this.#options.pluginNamed(name), {
      ...this.#options,
      relay: (line) => {
        this.#process.send(toRelay(id, line));
        return this.#process.drained();
      },
    });
    this.#sandboxes.set(id, sandbox);
    void sandbox.exited.then((reason) => {
      this.#sandboxes.delete(id);
      this.peer.notify("sandboxExited", { id, reason });
    });
  }
}

/** A port such as 443 needs one capability, not root. */
function flagsToBind(listeners: readonly Listener[]): string[] {
  const low = listeners.some(({ port }) => port > 0 && port < FIRST_OPEN_PORT);
  return low && Deno.uid() === 0
    ? ["--inh-caps=+net_bind_service", "--ambient-caps=+net_bind_service"]
    : [];
}
