import { Problem } from "../../plugins/sdk/problem.ts";
import type { TlsPair } from "../shared/basics/tls_pair.ts";
import type {
  Boot,
  Listener,
  PemPair,
} from "../shared/messages/broker_calls.ts";
import { assemble, type Materials } from "./assemble.ts";
import { FrontProcess } from "./children/front_process.ts";
import type { ServedCertificate } from "./children/served_certificate.ts";
import { log } from "./os/log.ts";
import type { Plugins } from "./plugin_store/plugins.ts";
import type { SignIn } from "./sessions/sign_in.ts";

/** A front that dies this often within a minute is not started again. */
const MAX_RESTARTS = 10;

interface BrokerOptions extends Materials {
  readonly boot: Omit<Boot, "plugins" | "folders" | "meanings" | "tls">;
  readonly certificate?: ServedCertificate;
  readonly onCertificateChecked: () => void;
  /** Shuts the server down. */
  readonly signal: AbortSignal;
  /** Is called again each time the front has been restarted. */
  readonly onListening: (
    listeners: readonly Listener[],
    parts: { signIn: SignIn; plugins: Plugins },
  ) => void;
}

const pemOf = ({ cert, key }: TlsPair): PemPair => ({ cert, key });

/** Runs the server until the signal aborts, and leaves no process behind. */
export async function runBroker(options: BrokerOptions): Promise<void> {
  const { boot, signal, certificate } = options;
  let front: FrontProcess | undefined;
  await using held = new AsyncDisposableStack();
  held.defer(async () => void await front?.stop());
  const parts = assemble(options, { held, front: () => front });
  const { plugins, watchers } = parts;
  held.use(certificate)?.follow({
    watchers,
    onChecked: options.onCertificateChecked,
    serve: async (pair) =>
      await front?.peer.call("useCertificate", {
        ...pemOf(pair),
        keyFile: certificate?.files.key ?? "",
      }),
  });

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
      tls: certificate && pemOf(certificate.pair),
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
    options.onListening(front.listeners, parts);
    void certificate?.check();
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
