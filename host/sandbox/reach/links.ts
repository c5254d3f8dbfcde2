import type {
  systemCalls,
  watcherCalls,
} from "../../shared/messages/system_calls.ts";
import type { Peer } from "../../shared/pipes/peer.ts";
import type {
  catalogCalls,
  sandboxCalls,
} from "../../shared/messages/sandbox_calls.ts";

export type BrokerLink = Peer<typeof systemCalls, typeof watcherCalls>;
export type FrontLink = Peer<typeof catalogCalls, typeof sandboxCalls>;
