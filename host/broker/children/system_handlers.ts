import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  StreamNews,
  systemCalls,
} from "../../shared/messages/system_calls.ts";
import type { Handlers } from "../../shared/pipes/peer.ts";
import { FileAccess } from "./file_access.ts";
import type { LoadedPlugin } from "../plugin_store/plugins.ts";
import { type RunQuery, streamProgram } from "./query.ts";
import { Streams } from "./streams.ts";
import { versionOf, type Watchers } from "../files/watchers.ts";
import type { Target } from "../target/target.ts";
import type { Helper } from "../helpers/jobs.ts";
import { isFileCommand, placeOf, readAt } from "../invocations/file_place.ts";
import { own } from "../../shared/basics/own.ts";

const MAX_WATCHES = 256;

export interface SystemOptions {
  readonly watchers: Watchers;
  readonly runQuery: RunQuery;
  readonly target: Target;
  readonly helper: Helper;
  /** Folders that no manifest opens: Tickbird's state, and other plugins' code. */
  readonly closed: readonly string[];
}

interface Sandbox {
  /** Ends with the process. */
  readonly held: DisposableStack;
  readonly onChange: (watch: number) => void;
  readonly onStreamed: (news: StreamNews) => void;
}

/** What the broker does for each call from one plugin's sandbox. */
export function systemHandlers(
  plugin: LoadedPlugin,
  options: SystemOptions & Sandbox,
): Handlers<typeof systemCalls> {
  const { watchers, runQuery, held, onChange, target, helper } = options;
  const streams = held.use(new Streams(options.onStreamed));
  const files = new FileAccess(plugin.manifest, options);
  const watches = new Map<number, Disposable & { check(): void }>();

  const unwatch = ({ id }: { id: number }): void => {
    watches.get(id)?.[Symbol.dispose]();
    watches.delete(id);
  };
  held.defer(() => [...watches.keys()].forEach((id) => unwatch({ id })));

  function watch({ id, path }: { id: number; path: string }): void {
    unwatch({ id });
    if (held.disposed) return;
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
      onChange(id);
    };
    const check = (): void =>
      void (version === versionOf(located) || changed());
    watches.set(id, { ...watchers.watch(located, changed), check });
  }

  const noting = <Result>(
    attempt: () => Result | Promise<Result>,
  ): Promise<Result> =>
    Promise.try(attempt).catch((error) => {
      const { code, message } = Problem.from(error);
      if (code === "forbidden") plugin.health.denied(message);
      throw error;
    });

  return {
    readFile: ({ path }) => noting(() => files.read(path)),
    currentFile: ({ command: name, params }) =>
      noting(async () => {
        const command = own(plugin.manifest.permissions.commands, name);
        if (!isFileCommand(command)) {
          throw new Problem(
            "forbidden",
            `The manifest of ${plugin.manifest.name} has no command ${name} with a file`,
          );
        }
        return (await readAt(
          await placeOf(command, { ...options, name, params }),
          options.helper,
        )).content;
      }),
    listFolder: ({ path }) => noting(() => files.list(path)),
    query: ({ name, params }) =>
      noting(() => runQuery(plugin, { name, params })),
    openStream: ({ id, name, params }) =>
      noting(() =>
        streams.open(
          { id, name },
          () => streamProgram(plugin, { name, params, target, helper }),
        )
      ),
    readStream: ({ id }) => streams.more(id),
    closeStream: ({ id }) => streams.close(id),
    watch: (request) => noting(() => watch(request)),
    unwatch,
    checkWatches: () => watches.forEach(({ check }) => check()),
  };
}
