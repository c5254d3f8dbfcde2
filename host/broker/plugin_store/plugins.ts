import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Stage, StagedPlugin } from "../confinement/stage.ts";
import type { Approvals } from "./approvals.ts";
import type { PluginCopy } from "./discover.ts";
import { type Listed, listedWith, type StatementsFor } from "./listing.ts";
import { encodeFiles } from "../files/read_folder.ts";
import {
  offerOf,
  runningIn,
  type Standing,
  standingNamed,
} from "./standing.ts";
import { readTrusted, type Sources, survey } from "./survey.ts";
import { registryEntries, taskFolders } from "./task_folders.ts";
import type {
  Meanings,
  PluginFiles,
  TaskFolders,
} from "../../shared/messages/broker_calls.ts";
import { log } from "../os/log.ts";
import { type HealthReport, PluginHealth } from "./plugin_health.ts";
import type { Watchers } from "../files/watchers.ts";
import type { ShortNames } from "./short_names.ts";

const RESOURCE_FILE = /\.(properties|svg|png|gif|jpe?g)$/i;
/** Copying a folder makes a burst of events. */
const SETTLE_MS = 80;

export interface PluginSources {
  readonly bundled: readonly string[];
  /** Trusted because the command line names them, and read again whenever they change. */
  readonly dev: readonly string[];
  readonly registries: readonly string[];
  /** The qualified names of what the first release bundled. */
  readonly firstNames: readonly string[];
}

interface Dependencies {
  readonly sources: PluginSources;
  readonly approvals: Approvals;
  readonly shortNames: ShortNames;
  readonly stage: Stage;
  readonly watchers: Watchers;
  /** `changed` names the plugins that have come, gone or been replaced. */
  readonly onChange: (changed: readonly string[]) => void;
}

/** One approved version of a plugin. */
export interface LoadedPlugin extends PluginCopy {
  readonly health: PluginHealth;
  readonly isThirdParty: boolean;
  /** Made when first needed, so that a plugin that nobody uses costs nothing. */
  staged(): Promise<StagedPlugin>;
  /** Takes its copy off the stage. */
  unstage(): void;
}

/** Which plugins there are, and which of them may run. */
export class Plugins implements Disposable {
  readonly #deps: Dependencies;
  readonly #bundled: Sources["trusted"];
  readonly #watches = new DisposableStack();
  readonly #namesById = new Map<number, string>();
  #standings: readonly Standing[] = [];
  #loaded = new Map<string, LoadedPlugin>();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(dependencies: Dependencies) {
    const { sources, watchers } = this.#deps = dependencies;
    this.#bundled = readTrusted(sources.bundled, "bundled");
    for (const folder of [...sources.dev, ...sources.registries]) {
      this.#watches.use(
        watchers.watch(folder, () => this.refreshSoon(), { recursive: true }),
      );
    }
    this.#refresh();
  }

  get all(): LoadedPlugin[] {
    return [...this.#loaded.values()];
  }

  get folders(): TaskFolders {
    return taskFolders(
      registryEntries(this.#deps.sources.registries, this.all),
    );
  }

  get meanings(): Meanings {
    return this.#deps.shortNames.meanings;
  }

  /** The web server's uid, if it has one of its own. */
  get frontId(): number | undefined {
    return this.#deps.stage.frontPlace.id;
  }

  /** The name of the plugin whose sandbox and queries have this uid. */
  runningAs(uid: number): string | undefined {
    return this.#namesById.get(uid);
  }

  get(name: string): LoadedPlugin {
    const plugin = this.#loaded.get(name);
    if (!plugin) {
      throw new Problem("notFound", `There is no approved plugin ${name}`);
    }
    return plugin;
  }

  /** What the front may know of those of the named plugins that are loaded. */
  forFront(names: readonly string[] = [...this.#loaded.keys()]): PluginFiles[] {
    return names.flatMap((name) => this.#loaded.get(name) ?? [])
      .map(({ manifest, files, isThirdParty }) => ({
        manifest,
        isThirdParty,
        files: encodeFiles(files, RESOURCE_FILE),
      }));
  }

  list(
    statementsFor: StatementsFor,
  ): Promise<(Listed & Partial<HealthReport>)[]> {
    return Promise.all(this.#standings.map(async (standing) => ({
      ...await listedWith(standing, statementsFor),
      ...standing.approved && this.#loaded.get(standing.name)?.health.report(),
    })));
  }

  approve(name: string, hash: string): void {
    this.#deps.approvals.put(
      offerOf(standingNamed(this.#survey(), name), hash),
    );
    this.#deps.onChange(this.#refresh());
  }

  revoke(name: string): void {
    if (!this.#deps.approvals.remove(name)) {
      throw new Problem("notFound", `${name} has no approval to revoke`);
    }
    this.#deps.onChange(this.#refresh());
  }

  refreshSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      try {
        this.#deps.onChange(this.#refresh());
      } catch (error) {
        log(`cannot read the registry: ${Problem.from(error).message}`);
      }
    }, SETTLE_MS);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    this.#watches.dispose();
  }

  #survey(): Standing[] {
    const { sources: { dev, registries }, approvals } = this.#deps;
    return survey({
      trusted: new Map([...this.#bundled, ...readTrusted(dev, "dev")]),
      approved: approvals.all(),
      registries,
    });
  }

  /** Gives the names of the plugins that have changed. */
  #refresh(): string[] {
    const before = this.#loaded;
    const told = new Set(this.#standings.map(({ reason }) => reason));
    this.#standings = this.#survey();
    for (const { state, reason } of this.#standings) {
      if (state === "broken" && !told.has(reason)) log(`not loaded: ${reason}`);
    }
    // Approved plugins come first, because they were here before whatever a new release bundles.
    // Plugins under `--dev` are temporary, and claim no name.
    const runningFrom = (wanted: Standing["origin"]): PluginCopy[] =>
      runningIn(this.#standings.filter(({ origin }) => origin === wanted));
    this.#deps.shortNames.record([
      ...runningFrom("registry"),
      ...runningFrom("bundled"),
    ]);
    this.#loaded = new Map(
      runningIn(this.#standings).map((copy) => {
        const known = before.get(copy.manifest.name);
        return [
          copy.manifest.name,
          known?.hash === copy.hash ? known : this.#load(copy),
        ];
      }),
    );
    for (const [name, old] of before) {
      if (this.#loaded.get(name) !== old) old.unstage();
    }
    return [...new Set([...before.keys(), ...this.#loaded.keys()])].filter((
      name,
    ) => before.get(name) !== this.#loaded.get(name));
  }

  #load(copy: PluginCopy): LoadedPlugin {
    const { stage, watchers } = this.#deps;
    let staged: Promise<StagedPlugin> | undefined;
    return {
      ...copy,
      isThirdParty: !this.#bundled.has(copy.source),
      health: new PluginHealth(
        copy.manifest.name,
        () => watchers.announce("tickbird:plugins"),
      ),
      staged: () =>
        staged ??= stage.add(copy).then((added) => {
          const { id } = added.place;
          if (id !== undefined) this.#namesById.set(id, copy.manifest.name);
          return added;
        }),
      unstage: () =>
        void staged?.then((plugin) => stage.remove(plugin)).catch(() => {}),
    };
  }
}
