import { Problem } from "../../plugins/sdk/problem.ts";
import type { Stage, StagedPlugin } from "../launch/stage.ts";
import { readTaskFolders, watchTaskFolders } from "../registry/task_folders.ts";
import type { Boot, Listener } from "../wire/broker_calls.ts";
import { accountReview } from "./account_review.ts";
import { Audit } from "./audit.ts";
import { builtIns } from "./built_ins.ts";
import { type FrontOptions, FrontProcess } from "./front_process.ts";
import { Grants } from "./grants.ts";
import { Identities, IDENTITY_FILES } from "./identities.ts";
import { Keys } from "./keys.ts";
import { log } from "./log.ts";
import { queryRunner } from "./query.ts";
import { Runs } from "./runs.ts";
import { services } from "./services.ts";
import { Sessions } from "./sessions.ts";
import { SignIn } from "./sign_in.ts";
import type { State } from "./state.ts";
import { Watchers } from "./watchers.ts";

/** A front that dies this often within a minute is not started again. */
const MAX_RESTARTS = 10;

export interface BrokerOptions {
  readonly boot: Omit<Boot, "plugins" | "folders">;
  readonly state: State;
  readonly stage: Stage;
  readonly plugins: readonly StagedPlugin[];
  readonly registries: readonly string[];
  readonly starter: string;
  /** Shuts the server down. */
  readonly signal: AbortSignal;
  readonly onListening: (listeners: Listener[], signIn: SignIn) => void;
}

/** Runs the server until the signal aborts, and leaves no process behind. */
export async function runBroker(options: BrokerOptions): Promise<void> {
  const { state, stage, plugins, registries, starter, signal } = options;
  const { root, allowDispatcher } = options.boot;
  let front: FrontProcess | undefined;

  const pluginNamed = (name: string): StagedPlugin => {
    const plugin = plugins.find(({ manifest }) => manifest.name === name);
    if (!plugin) {
      throw new Problem("notFound", `There is no approved plugin ${name}`);
    }
    return plugin;
  };
  const manifestOf = (name: string): StagedPlugin["manifest"] =>
    pluginNamed(name).manifest;
  const rightsChanged = (): void => front?.peer.notify("rightsChanged", {});
  const runChanged = (id: string): void =>
    front?.peer.notify("runChanged", { id });

  const watchers = new Watchers();
  const audit = new Audit(state.database, (id) => {
    runChanged(id);
    watchers.announce("tickbird:activity");
  });
  audit.markInterrupted();
  const grants = new Grants(state.database, () => {
    rightsChanged();
    watchers.announce("tickbird:grants");
  });
  const identities = new Identities();
  const sessions = new Sessions({ identities, grants });
  const keys = new Keys(state.database, () => {
    rightsChanged();
    watchers.announce("tickbird:keys");
  });
  const signIn = new SignIn({
    sessions,
    identities,
    keys,
    audit,
    starter,
    pamHelper: stage.pamHelper,
  });
  const own = builtIns({
    audit,
    grants,
    keys,
    identities,
    manifests: () => plugins.map((p) => p.manifest),
  });
  const runQuery = queryRunner(own, root);
  const runs = new Runs({
    audit,
    grants,
    sessions,
    signIn,
    manifestOf,
    root,
    builtIns: own,
    onOutput: runChanged,
  });
  const parts = {
    audit,
    runs,
    sessions,
    signIn,
    runQuery,
    manifestOf,
    allowDispatcher,
    onSignOut: rightsChanged,
  };
  const frontOptions: FrontOptions = {
    stage,
    watchers,
    runQuery,
    root,
    pluginNamed,
    services: services(parts),
  };

  await using held = new AsyncDisposableStack();
  held.defer(async () => void await front?.stop());
  held.defer(() => runs.close());
  const review = accountReview({
    sessions,
    identities,
    grants,
    keys,
    onDone: rightsChanged,
  });
  for (const path of IDENTITY_FILES) {
    held.use(watchers.watch(path, review));
  }
  const folders = (): Boot["folders"] => readTaskFolders(registries, plugins);
  held.use(watchTaskFolders(registries, {
    watchers,
    onChange: () => front?.peer.notify("foldersChanged", folders()),
  }));

  const stopped = new Promise<undefined>((resolve) => {
    signal.addEventListener("abort", () => resolve(undefined));
  });
  let { listeners } = options.boot;
  let deaths: number[] = [];
  while (!signal.aborted) {
    const isFirst = !front;
    front = new FrontProcess(listeners, frontOptions);
    const shown = plugins.map(({ manifest, resourceFiles }) => ({
      manifest,
      files: resourceFiles,
    }));
    // A restarted front takes the same ports, even those that the system chose.
    listeners = await front.peer.call("boot", {
      ...options.boot,
      listeners,
      plugins: shown,
      folders: folders(),
    });
    if (isFirst) options.onListening(listeners, signIn);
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
