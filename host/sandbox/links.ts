import type { systemCalls, watcherCalls } from "../wire/system_calls.ts";
import type { Peer } from "../wire/peer.ts";
import type { catalogCalls, sandboxCalls } from "../wire/sandbox_calls.ts";

export type BrokerLink = Peer<typeof systemCalls, typeof watcherCalls>;
export type FrontLink = Peer<typeof catalogCalls, typeof sandboxCalls>;
