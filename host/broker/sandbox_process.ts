import { pathToFileURL } from "node:url";
import { Problem } from "../../plugins/sdk/problem.ts";
import type { Stage, StagedPlugin } from "../launch/stage.ts";
import { RELAY, systemCalls, watcherCalls } from "../wire/broker_calls.ts";
import { Peer } from "../wire/peer.ts";
import { Confined } from "./confined.ts";
import { FileAccess } from "./file_access.ts";
import { log } from "./log.ts";
import type { RunQuery } from "./query.ts";
import { versionOf, type Watchers } from "./watchers.ts";

const HEAP_MB = 768;
const DATA_BYTES = 2 * 1024 ** 3;
const MAX_WATCHES = 256;

export interface SandboxOptions {
  readonly stage: Stage;
  readonly watchers: Watchers;
  readonly runQuery: RunQuery;
  readonly root?: string;
  /** Passes a line on to the front. */
  readonly relay: (line: string) => Promise<void>;
}

/** Starts a plugin in a process that may read its own code and nothing else. */
export function startSandbox(
  plugin: StagedPlugin,
  options: SandboxOptions,
): Confined {
  const { stage, watchers, runQuery, root, relay } = options;
  const { manifest, place, folder } = plugin;
  const files = new FileAccess(manifest, root);
  const watches = new Map<number, Disposable & { check(): void }>();

  const unwatch = ({ id }: { id: number }): void => {
    watches.get(id)?.[Symbol.dispose]();
    watches.delete(id);
  };

  const peer: Peer<typeof watcherCalls, typeof systemCalls> = new Peer({
    theirs: watcherCalls,
    ours: systemCalls,
    send: (line) => process.send(line),
    onFault: (problem) => process.kill(problem.message),
    handlers: {
      readFile: ({ path }) => files.read(path),
      listFolder: ({ path }) => files.list(path),
      query: ({ name, params }) => runQuery(manifest, { name, params }),
      unwatch,
      watch: ({ id, path }) => {
        unwatch({ id });
        if (watches.size >= MAX_WATCHES) {
          throw new Problem(
            "tooLarge",
            `A plugin may watch at most ${MAX_WATCHES} paths`,
          );
        }
        const located = files.locate(path);
        let version = versionOf(located);
        const changed = (): void => {
          version = versionOf(located);
          peer.notify("fileChanged", { id });
        };
        const check = (): void =>
          void (version === versionOf(located) || changed());
        watches.set(id, { ...watchers.watch(located, changed), check });
      },
      checkWatches: () => watches.forEach(({ check }) => check()),
    },
  });

  const process: Confined = new Confined({
    runtime: stage.runtime,
    place,
    // The heap limit does not count ArrayBuffers; the data limit does.
    through: ["prlimit", `--data=${DATA_BYTES}`, "--core=0"],
    // The plugin is never the entry module, whose static imports Deno would not check.
    args: [
      `--v8-flags=--max-old-space-size=${HEAP_MB}`,
      `--import-map=${stage.importMap}`,
      `--allow-read=${folder}`,
      stage.sandbox,
      pathToFileURL(`${folder}/mod.ts`).href,
    ],
    onLine: (line) =>
      line.startsWith(RELAY)
        ? relay(line.slice(RELAY.length))
        : peer.receive(line),
    onLog: (line) => log(`${manifest.name}: ${line}`),
  });
  void process.exited.then(() => {
    for (const id of watches.keys()) unwatch({ id });
  });
  return process;
}
