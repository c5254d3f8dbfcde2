import type { Problem } from "../../plugins/sdk/problem.ts";
import { RELAY } from "../shared/pipes/relay.ts";
import {
  SYSTEM_WINDOW,
  systemCalls,
  watcherCalls,
} from "../shared/messages/system_calls.ts";
import {
  readLines,
  standardInput,
  writeLineToStdout,
} from "../shared/pipes/lines.ts";
import { Peer } from "../shared/pipes/peer.ts";
import {
  CATALOG_WINDOW,
  catalogCalls,
  sandboxCalls,
} from "../shared/messages/sandbox_calls.ts";
import { BrokerFiles } from "./reach/files.ts";
import { handlers } from "./handlers.ts";
import type { BrokerLink, FrontLink } from "./reach/links.ts";
import { Reach } from "./reach/reach.ts";
import { BrokerStreams } from "./reach/streams.ts";

/** Answers the broker and the front until the broker is gone. `entry` is the plugin's module. */
export async function serve(entry: string): Promise<void> {
  const onFault = (problem: Problem): void => console.error(problem.message);
  const broker: BrokerLink = new Peer({
    theirs: systemCalls,
    ours: watcherCalls,
    window: SYSTEM_WINDOW,
    handlers: {
      fileChanged: ({ id }) => files.changed(id),
      streamed: (news) => streams.heard(news),
    },
    send: writeLineToStdout,
    onFault,
  });
  const files = new BrokerFiles(broker);
  const streams = new BrokerStreams(broker);
  const reach: Reach = new Reach({
    files,
    streams,
    broker,
    front: () => front,
  });
  const front: FrontLink = new Peer({
    theirs: catalogCalls,
    ours: sandboxCalls,
    window: CATALOG_WINDOW,
    handlers: handlers(entry, reach),
    send: (line) => writeLineToStdout(RELAY + line),
    onFault,
  });
  for await (const line of readLines(standardInput())) {
    if (line.startsWith(RELAY)) front.receive(line.slice(RELAY.length));
    else broker.receive(line);
  }
  Deno.exit(0);
}
