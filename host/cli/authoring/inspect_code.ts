import { Problem } from "../../../plugins/sdk/problem.ts";
import { PluginHealth } from "../../broker/plugin_store/plugin_health.ts";
import { startSandbox } from "../../broker/children/sandbox_process.ts";
import { wallBuilder } from "../../broker/confinement/walls.ts";
import { Watchers } from "../../broker/files/watchers.ts";
import { build } from "../launch/build.ts";
import { readDefaultBundles } from "../launch/default_bundles.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";
import { Stage } from "../../broker/confinement/stage.ts";
import type { PluginCopy } from "../../broker/plugin_store/discover.ts";
import { encodeFiles } from "../../broker/files/read_folder.ts";
import { RELAY } from "../../shared/pipes/relay.ts";
import { Peer } from "../../shared/pipes/peer.ts";
import {
  type Description,
  sandboxCalls,
} from "../../shared/messages/sandbox_calls.ts";
import { MACHINE } from "../../broker/target/target.ts";
import { Helper } from "../../broker/helpers/jobs.ts";

const ANSWER_MS = 15_000;

export interface Code extends Description {
  /** Each Task's fields. */
  readonly fields: ReadonlyMap<string, readonly string[]>;
  /** Why a Task cannot even be described, by its short name. */
  readonly brokenTasks: ReadonlyMap<string, string>;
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
      target: MACHINE,
      helper: new Helper({ built: await build(), stateFolder: scratch }),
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
  const failures = new Map<string, string>();
  const ask = async (
    keys: string[],
    call: (key: string) => Promise<unknown>,
  ): Promise<Map<string, string[]>> => {
    const answers = await Array.fromAsync(
      keys,
      (key) =>
        call(key).then(
          (record) => [[key, Object.keys(record ?? {})] as const],
          (error) => {
            failures.set(key, Problem.from(error).message);
            return [];
          },
        ),
    );
    return new Map(answers.flat());
  };
  const fields = await ask(
    description.tasks,
    async (task) => (await peer.call("taskSchema", { task })).properties,
  );
  return {
    ...description,
    fields,
    brokenTasks: new Map(failures),
    actions: await ask(
      Object.keys(classes),
      (className) => peer.call("describeClass", { className }),
    ),
  };
}
