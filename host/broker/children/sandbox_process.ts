import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Stage } from "../confinement/stage.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import { budget } from "../../shared/basics/budget.ts";
import { type Listener } from "../../shared/messages/broker_calls.ts";
import { RELAY } from "../../shared/pipes/relay.ts";
import {
  SYSTEM_WINDOW,
  systemCalls,
  watcherCalls,
} from "../../shared/messages/system_calls.ts";
import { Peer } from "../../shared/pipes/peer.ts";
import { Confined } from "../confinement/confined.ts";
import type { LoadedPlugin } from "../plugin_store/plugins.ts";
import { systemHandlers, type SystemOptions } from "./system_handlers.ts";
import { watchUsage } from "../confinement/usage_watch.ts";
import type { Cell, Enclosure } from "../confinement/walls.ts";

const HEAP_MB = 768;
const MB = 1024 * 1024;

export interface SandboxOptions extends SystemOptions {
  readonly stage: Stage;
  readonly enclose: (cell: Cell) => Promise<Enclosure>;
  readonly listeners: readonly Listener[];
  /** Passes a line on to the front. */
  readonly relay: (line: string) => Promise<void>;
}

/**
 * The flags that let a plugin reach its manifest's hosts, but never Tickbird's own ports on this
 * machine.
 */
function networkFlags(
  hosts: readonly string[],
  listeners: readonly Listener[],
): string[] {
  if (hosts.length === 0) return [];
  const addresses = [
    "127.0.0.1",
    "0.0.0.0",
    "::",
    ...Deno.networkInterfaces().map(({ address }) => address),
  ];
  const own = listeners.flatMap(({ host, port }) => {
    const onLoopback = hosts.map((name) => name.replace(/:\d+$/, "")).filter((
      name,
    ) => name.startsWith("127."));
    return ["localhost", Deno.hostname(), host, ...addresses, ...onLoopback]
      .map((name) => `${name.includes(":") ? `[${name}]` : name}:${port}`);
  });
  return [`--allow-net=${hosts}`, `--deny-net=${[...new Set(own)]}`];
}

/** Starts a plugin in a process that may read its own code, and nothing that its manifest does not list. */
export async function startSandbox(
  plugin: LoadedPlugin,
  options: SandboxOptions,
): Promise<Confined> {
  const { stage, enclose, listeners, relay } = options;
  const { manifest: { permissions: { network } }, health } = plugin;
  const { place, folder, entry } = await plugin.staged();
  const walls = await enclose({
    place,
    read: [folder, stage.sandbox, stage.importMap],
    needsNetwork: network.length > 0,
  });
  const held = new DisposableStack();
  const spend = {
    message: budget({ burst: 50_000, perSecond: 2000, unit: "messages" }),
    text: budget({ burst: 256 * MB, perSecond: 16 * MB, unit: "bytes" }),
    logLine: budget({ burst: 2000, perSecond: 20, unit: "lines of output" }),
  };

  const peer: Peer<typeof watcherCalls, typeof systemCalls> = new Peer({
    theirs: watcherCalls,
    ours: systemCalls,
    theirWindow: SYSTEM_WINDOW,
    send: (line) => process.send(line),
    onFault: (problem) => process.kill(problem.message),
    handlers: systemHandlers(plugin, {
      ...options,
      held,
      onChange: (id) => peer.notify("fileChanged", { id }),
      onStreamed: (news) => peer.notify("streamed", news),
    }),
  });

  // The file must be new, because the plugin can write to this folder and could have left a link
  // there for root to follow.
  const auditFile = join(place.cache, `checks-${crypto.randomUUID()}`);
  const audit = Deno.openSync(auditFile, {
    createNew: true,
    read: true,
    write: true,
    mode: 0o600,
  });
  if (place.id !== undefined) Deno.chownSync(auditFile, place.id, place.id);
  held.defer(() => void Deno.remove(auditFile).catch(() => {}));

  const process: Confined = new Confined({
    ...walls,
    // The kernel keeps 15 characters of a name.
    runtime: stage.runtimeNamed(
      `tb-${shortNameOf(plugin.manifest.name).slice(0, 12)}`,
    ),
    place,
    env: { DENO_AUDIT_PERMISSIONS: auditFile },
    // The plugin is never the entry module, whose static imports Deno would not check.
    args: [
      `--v8-flags=--max-old-space-size=${HEAP_MB}`,
      `--import-map=${stage.importMap}`,
      `--allow-read=${folder}`,
      ...networkFlags(network, listeners),
      stage.sandbox,
      pathToFileURL(entry).href,
    ],
    onLine(line) {
      spend.message(1);
      spend.text(line.length);
      return line.startsWith(RELAY)
        ? relay(line.slice(RELAY.length))
        : peer.receive(line);
    },
    onLog(line) {
      spend.logLine(1);
      health.printed(line.replaceAll(folder, plugin.source));
    },
  });

  const { pid = 0 } = process;
  const isGranted = (permission: string, value: string): boolean =>
    permission === "net"
      ? value.includes("://") || network.includes(value)
      : permission === "read" &&
        [folder, stage.sandbox].some((path) => join(value).startsWith(path));
  health.started({ pid, walls: walls.up, isGranted }, audit);
  held.use(
    watchUsage(pid, (reason) => process.kill(reason)),
  );
  void process.exited.then((reason) => {
    health.stopped(pid, process.wasStopped ? undefined : reason);
    held.dispose();
  });
  return process;
}
