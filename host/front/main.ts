// The entry of the front. It has no privileges and can read no file: the broker tells it everything.
import type { Switchboard } from "./catalog/sandbox_link.ts";
import { brokerCalls, frontCalls } from "../shared/messages/broker_calls.ts";
import { fromRelay, RELAY, toRelay } from "../shared/pipes/relay.ts";
import {
  MAX_LINE_BYTES,
  readLines,
  standardInput,
  writeLineToStdout,
} from "../shared/pipes/lines.ts";
import { tryHandshake } from "../shared/basics/tls_trial.ts";
import { Peer } from "../shared/pipes/peer.ts";
import { start, type Started } from "./server/start.ts";
import { statementsFor } from "./permissions/statements.ts";

// One request's slip must not end everyone's connections.
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  console.error("unhandled rejection:", event.reason);
});

let starting: Promise<Started> | undefined;
let front: Started | undefined;

const switchboard: Switchboard = {
  lines: new Map(),
  send: (id, line) => writeLineToStdout(toRelay(id, line)),
  broker: new Peer({
    theirs: brokerCalls,
    ours: frontCalls,
    send: writeLineToStdout,
    onFault: (problem) => console.error("%s", problem.message),
    handlers: {
      boot: async (boot) =>
        (front = await (starting = start(boot, switchboard))).listeners,
      pluginsChanged: async (change) =>
        (await starting)?.catalog.update(change),
      useCertificate: async ({ keyFile, ...pair }) => {
        await tryHandshake(pair, keyFile);
        (await starting)?.servers.useCertificate(pair);
      },
      statementsFor,
      replan: async (request) =>
        await (await starting)?.runs.replan(request) ?? null,
      rightsChanged: () => front?.sockets.review(),
      runChanged: () => front?.runs.changed.emit(),
      sandboxExited: ({ id, reason }) =>
        switchboard.lines.get(id)?.exited(reason),
    },
  }),
};

// The broker bounds each sandbox's lines, and then adds to them.
for await (const line of readLines(standardInput(), 4 * MAX_LINE_BYTES)) {
  if (!line.startsWith(RELAY)) switchboard.broker.receive(line);
  else {
    const relayed = fromRelay(line);
    switchboard.lines.get(relayed.id)?.receive(relayed.line);
  }
}
Deno.exit(0);
