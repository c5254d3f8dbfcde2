import type { Boot } from "../shared/messages/broker_calls.ts";
import type { Account } from "./identities/name_service.ts";
import type { PluginSources } from "./plugin_store/plugins.ts";
import type { WhoNeedsFactor } from "./factors/factors.ts";

/** The environment variable in which `tickbird serve` passes `BrokerSettings` on, as JSON. */
export const HANDOVER = "TICKBIRD_HANDOVER";

/** What the broker is started with. The command line has already checked every value. */
export interface BrokerSettings extends
  Pick<
    Boot,
    "publicUrl" | "product" | "root" | "practice" | "allowDispatcher"
  > {
  readonly listeners: Readonly<Boot["listeners"]>;
  /** The paths of the PEM files. */
  readonly certificate?: {
    readonly cert: string;
    readonly key: string;
  };
  readonly state: string;
  /** The folder that `--registry` names, which the command line may ask the server for. */
  readonly registry?: string;
  readonly sources: PluginSources;
  /** The folder that holds the built bundles. */
  readonly built: string;
  /** The folder that holds the default resource files. */
  readonly defaultBundles: string;
  /** The groups that `--admin-group` names. */
  readonly adminGroups: readonly string[];
  readonly keepLogDays?: number;
  /** Who must have a second factor. */
  readonly secondFactor?: WhoNeedsFactor;
  readonly sessionHours?: number;
  /** The account that the front runs as. Without one, it gets a spare uid. */
  readonly frontAccount?: Account;
}
