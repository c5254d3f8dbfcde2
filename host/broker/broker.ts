import { Problem } from "../../plugins/sdk/problem.ts";
import type { Boot, Listener } from "../shared/messages/broker_calls.ts";
import { assemble, type Materials } from "./assemble.ts";
import { FrontProcess } from "./children/front_process.ts";
import { log } from "./os/log.ts";
import type { Plugins } from "./plugin_store/plugins.ts";
import type { SignIn } from "./sessions/sign_in.ts";

/** A front that dies this often within a minute is not started again. */
const MAX_RESTARTS = 10;

interface BrokerOptions extends Materials {
  readonly boot: Omit<Boot, "plugins" | "folders" | "meanings">;
  /** Shuts the server down. */
  readonly signal: AbortSignal;
  readonly onListening: (
    listeners: readonly Listener[],
    parts: { signIn: SignIn; plugins: Plugins },
  ) => void;
}

/** Runs the server until the signal aborts, and leaves no process behind. */
export async function runBroker(options: BrokerOptions): Promise<void> {
  const { boot, signal } = options;
  let front: FrontProcess | undefined;
  await using held = new AsyncDisposableStack();
  held.defer(async () => void await front?.stop());
  const parts = assemble(options, { held, front: () => front });
  const { plugins } = parts;

  const stopped = new Promise<undefined>((resolve) =>
    signal.addEventListener("abort", () => resolve(undefined))
  );
  let deaths: number[] = [];
  while (!signal.aborted) {
    const isFirst = !front;
    // A restarted front takes the same ports, even those that the system chose.
    const listeners = [...front?.listeners ?? boot.listeners];
    front = new FrontProcess(listeners, parts);
    front.listeners = await front.peer.call("boot", {
      ...boot,
      listeners,
      plugins: plugins.forFront(),
      folders: plugins.folders,
      meanings: plugins.meanings,
    }).catch((error) => {
      if (isFirst) throw error;
      // A front that fails to start is stopped, and so counts toward the limit on restarts.
      log(Problem.from(error).message);
      void front?.stop();
      return listeners;
    });
    if (isFirst) options.onListening(front.listeners, parts);
    const reason = await Promise.race([front.exited, stopped]);
    if (reason === undefined) break;
    deaths = [
      ...deaths.filter((time) => time > Date.now() - 60_000),
      Date.now(),
    ];
    if (deaths.length > MAX_RESTARTS) {
      throw new Problem(
        "unavailable",
        `The web server keeps stopping: ${reason}`,
      );
    }
    log(`restarting the web server: ${reason}`);
  }
}
