import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  brokerCalls,
  frontCalls,
} from "../../shared/messages/broker_calls.ts";
import {
  type Handlers,
  type ParamsOf,
  Peer,
  type ResultOf,
} from "../../shared/pipes/peer.ts";
import {
  CATALOG_WINDOW,
  catalogCalls,
  type Description,
  type Init,
  sandboxCalls,
} from "../../shared/messages/sandbox_calls.ts";
import { Signal } from "./signal.ts";

const IDLE_MS = 30_000;
const CALL_MS = 60_000;
/** A call this slow prompts a ping. */
const SUSPECT_MS = 6000;
/** Generous, since the machine may be overloaded. The broker finds loops sooner, by their CPU time. */
const PING_MS = 45_000;
const FIRST_BACK_OFF_MS = 250;
const MAX_BACK_OFF_MS = 60_000;

export type BrokerPeer = Peer<typeof brokerCalls, typeof frontCalls>;
type Calls = typeof sandboxCalls;

/** The way to all sandboxes, which runs through the broker. */
export interface Switchboard {
  readonly broker: BrokerPeer;
  readonly send: (id: number, line: string) => void;
  readonly lines: Map<
    number,
    { receive(line: string): void; exited(reason: string): void }
  >;
}

export interface SandboxLinkOptions {
  readonly switchboard: Switchboard;
  readonly init: Init;
  /** Made anew for each process. What they hold goes into `held`, which ends with the process. */
  readonly handlers: (held: DisposableStack) => Handlers<typeof catalogCalls>;
}

interface Instance {
  readonly id: number;
  readonly peer: Peer<Calls, typeof catalogCalls>;
  readonly held: DisposableStack;
  readonly started: number;
  /** Resolves once the process exists. */
  readonly spawned: Promise<void>;
  ready?: Promise<Description>;
  pinging?: boolean;
}

let nextId = 1;

/** A plugin's sandbox: started when first needed, stopped when idle, restarted with back-off. */
export class SandboxLink {
  /** Emits when the process has died. */
  readonly died: Signal = new Signal();
  /** Emits when it may be started again. */
  readonly recovered: Signal = new Signal();
  readonly #options: SandboxLinkOptions;
  #instance?: Instance;
  #description?: Description;
  #holds = 0;
  #idleTimer?: ReturnType<typeof setTimeout>;
  #deaths = 0;
  #backOff?: ReturnType<typeof setTimeout>;
  #failure?: Problem;

  constructor(options: SandboxLinkOptions) {
    this.#options = options;
  }

  /** Why the plugin cannot be called for now. */
  get failure(): Problem | undefined {
    return this.#failure;
  }

  async describe(): Promise<Description> {
    using _ = this.hold();
    return this.#description ??= await this.#ready(this.#running());
  }

  async call<Name extends keyof Calls>(
    name: Name,
    params: ParamsOf<Calls, Name>,
  ): Promise<ResultOf<Calls, Name>> {
    using _ = this.hold();
    const instance = this.#running();
    await this.#ready(instance);
    return await this.#watched(instance, instance.peer.call(name, params));
  }

  /** Tells a running sandbox, and starts none. */
  notify<Name extends keyof Calls>(
    name: Name,
    params: ParamsOf<Calls, Name>,
  ): void {
    this.#instance?.peer.notify(name, params);
  }

  /** Keeps the sandbox from being stopped as idle. */
  hold(): Disposable {
    this.#holds++;
    clearTimeout(this.#idleTimer);
    return {
      [Symbol.dispose]: () => {
        const instance = this.#instance;
        if (--this.#holds > 0 || !instance) return;
        this.#idleTimer = setTimeout(
          () => this.#stop(instance),
          IDLE_MS,
        );
      },
    };
  }

  /** Ends it for good, as when its approval is revoked or another version takes its place. */
  retire(): void {
    if (this.#instance) this.#stop(this.#instance);
    clearTimeout(this.#backOff);
    this.#failure = new Problem(
      "unavailable",
      `The plugin ${this.#options.init.name} was revoked or replaced`,
    );
  }

  /** Ends the process for a fault that was found outside this link. */
  fail(reason: string): void {
    if (this.#instance) this.#fail(this.#instance, reason);
  }

  #running(): Instance {
    if (this.#failure) throw this.#failure;
    return this.#instance ??= this.#start();
  }

  #start(): Instance {
    const { switchboard: { broker, send, lines }, init, handlers } =
      this.#options;
    const id = nextId++;
    const held = new DisposableStack();
    const fail = (error: unknown): void =>
      this.#fail(instance, Problem.from(error).message);
    const peer = new Peer({
      theirs: sandboxCalls,
      ours: catalogCalls,
      theirWindow: CATALOG_WINDOW,
      handlers: handlers(held),
      send: (line) => send(id, line),
      onFault: fail,
    });
    const spawned = broker.call("startSandbox", { id, plugin: init.name });
    const instance: Instance = { id, peer, held, spawned, started: Date.now() };
    const receive = (line: string): void => {
      try {
        peer.receive(line);
      } catch (error) {
        fail(error);
      }
    };
    lines.set(id, { receive, exited: fail });
    return instance;
  }

  #ready(instance: Instance): Promise<Description> {
    return instance.ready ??= this.#watched(
      instance,
      instance.spawned.then(() =>
        instance.peer.call("init", this.#options.init)
      ),
    )
      .catch((error) => {
        this.#fail(instance, Problem.from(error).message);
        throw this.#failure ?? error;
      });
  }

  async #watched<Result>(
    instance: Instance,
    reply: Promise<Result>,
  ): Promise<Result> {
    const { promise: overdue, reject } = Promise.withResolvers<never>();
    const sentence =
      `The plugin ${this.#options.init.name} did not answer in time`;
    const limit = setTimeout(
      () => reject(new Problem("unavailable", sentence)),
      CALL_MS,
    );
    const suspicion = setInterval(() => this.#ping(instance), SUSPECT_MS);
    try {
      return await Promise.race([reply, overdue]);
    } finally {
      clearTimeout(limit);
      clearInterval(suspicion);
    }
  }

  #ping(instance: Instance): void {
    if (instance.pinging) return;
    instance.pinging = true;
    const timer = setTimeout(
      () => this.#fail(instance, "it stopped answering"),
      PING_MS,
    );
    const answered = (): void => {
      instance.pinging = false;
      clearTimeout(timer);
    };
    instance.peer.call("ping", {}).then(answered, answered);
  }

  #stop(instance: Instance, failure?: string): Problem {
    const { switchboard: { broker, lines }, init } = this.#options;
    const problem = new Problem(
      "unavailable",
      `The plugin ${init.name} stopped${failure ? `: ${failure}` : ""}`,
    );
    clearTimeout(this.#idleTimer);
    this.#instance = undefined;
    lines.delete(instance.id);
    instance.peer.close(problem);
    instance.held.dispose();
    broker.notify("stopSandbox", { id: instance.id, failure });
    return problem;
  }

  #fail(instance: Instance, reason: string): void {
    if (instance !== this.#instance) return;
    this.#failure = this.#stop(instance, reason);
    console.error("%s", this.#failure.message);
    if (Date.now() - instance.started > MAX_BACK_OFF_MS) this.#deaths = 0;
    this.#backOff = setTimeout(() => {
      this.#failure = undefined;
      this.recovered.emit();
    }, Math.min(FIRST_BACK_OFF_MS * 2 ** this.#deaths++, MAX_BACK_OFF_MS));
    this.died.emit();
  }
}
