import { Problem } from "../../plugins/sdk/problem.ts";
import { PluginHealth } from "../broker/plugins/plugin_health.ts";
import { startSandbox } from "../broker/plugins/sandbox_process.ts";
import { wallBuilder } from "../broker/plugins/walls.ts";
import { Watchers } from "../broker/watchers.ts";
import { build } from "../launch/build.ts";
import { readDefaultBundles } from "../launch/default_bundles.ts";
import { temporaryFolder } from "../launch/temporary_folder.ts";
import { Stage } from "../launch/stage.ts";
import type { PluginCopy } from "../registry/discover.ts";
import { encodeFiles } from "../registry/read_folder.ts";
import { RELAY } from "../wire/relay.ts";
import { Peer } from "../wire/peer.ts";
import { type Description, sandboxCalls } from "../wire/sandbox_calls.ts";

const ANSWER_MS = 15_000;

export interface Code extends Description {
  /** Each Task's fields. */
  readonly fields: ReadonlyMap<string, readonly string[]>;
  /** The actions of each protocol class that the code has. */
  readonly actions: ReadonlyMap<string, readonly string[]>;
}

/** Loads a plugin in a real sandbox that is granted nothing, and asks it what it holds. */
export async function inspectCode(copy: PluginCopy): Promise<Code> {
  await using held = new AsyncDisposableStack();
  const { path: scratch } = held.use(temporaryFolder("check"));
  const stage = held.use(await Stage.create(await build(), scratch));
  const { name, classes } = copy.manifest;
  const manifest = {
    ...copy.manifest,
    permissions: {
      read: [],
      queries: {},
      commands: {},
      network: [],
      categories: [],
    },
  };
  const health = new PluginHealth(name, () => {});
  const plugin = {
    ...copy,
    manifest,
    health,
    isThirdParty: true,
    staged: () => stage.add(copy),
    unstage() {},
  };

  const peer = new Peer({
    theirs: sandboxCalls,
    ours: {},
    handlers: {},
    onFault() {},
    send: (line) => process.send(RELAY + line),
  });
  const process = await startSandbox(plugin, {
    ...{
      stage,
      enclose: wallBuilder(stage),
      watchers: new Watchers(),
      listeners: [],
      closed: [],
    },
    runQuery: () =>
      Promise.reject(new Problem("forbidden", "No query runs during a check")),
    relay: (line) => Promise.resolve(peer.receive(line)),
  });
  void process.exited.then((reason) =>
    peer.close(new Problem("failed", `It stopped while loading: ${reason}`))
  );
  held.adopt(
    setTimeout(() => process.kill("it did not answer"), ANSWER_MS),
    clearTimeout,
  );
  held.defer(async () => {
    process.stop();
    await process.exited;
  });

  const bundles = readDefaultBundles();
  const description = await peer.call("init", {
    name,
    bundles,
    files: encodeFiles(copy.files, /\.properties$/),
    privilegedQueries: [],
  });
  // What cannot be described is left out here, and reported by the check of whatever names it.
  const ask = async (
    keys: string[],
    call: (key: string) => Promise<unknown>,
  ): Promise<Map<string, string[]>> => {
    const answers = await Array.fromAsync(
      keys,
      (key) =>
        call(key).then(
          (record) => [[key, Object.keys(record ?? {})] as const],
          () => [],
        ),
    );
    return new Map(answers.flat());
  };
  return {
    ...description,
    fields: await ask(
      description.tasks,
      async (task) => (await peer.call("taskSchema", { task })).properties,
    ),
    actions: await ask(
      Object.keys(classes),
      (className) => peer.call("describeClass", { className }),
    ),
  };
}
