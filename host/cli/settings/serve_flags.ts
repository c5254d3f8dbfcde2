// What can be said to the server, on the command line or in the configuration file.
import { resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  DEFAULT_LISTEN,
  parseListen,
  parsePublicUrl,
} from "./listen_address.ts";
import { defaultStateFolder } from "../places/paths.ts";
import { folderOf, type ValuesOf } from "../console/command.ts";
import type { Listener } from "../../shared/messages/broker_calls.ts";
import { parseKeepLog } from "./keep_log.ts";
import { SESSION_LIFETIME_HOURS } from "../../shared/basics/limits.ts";
import { parseSecondFactor, parseSessionLifetime } from "./sign_in_flags.ts";
import type { WhoNeedsFactor } from "../../broker/factors/factors.ts";

/** The flags of `serve`, parsed. */
export interface Settings {
  readonly listeners: readonly Listener[];
  readonly certificate?: { readonly cert: string; readonly key: string };
  readonly publicUrl?: string;
  readonly state: string;
  readonly registry?: string;
  readonly root?: string;
  readonly product?: string;
  /** Plugin folders that are trusted because the command line names them. */
  readonly dev: readonly string[];
  readonly adminGroups: readonly string[];
  readonly keepLogDays?: number;
  readonly secondFactor?: WhoNeedsFactor;
  readonly sessionHours?: number;
  readonly frontUser?: string;
  /** Whether `root` is the demo's practice machine. */
  readonly practice: boolean;
  readonly allowDispatcher: boolean;
}

export const DEMO_FLAGS = {
  "listen": {
    value: "HOST:PORT",
    repeatable: true,
    help: `Where to listen; ${DEFAULT_LISTEN} unless set`,
  },
  "tls": { help: "Use TLS on loopback too; other addresses always do" },
  "cert": {
    value: "FILE",
    help: "A PEM certificate, in place of a self-signed one",
  },
  "key": {
    value: "FILE",
    help: "Its PEM key, unless the certificate's file holds that too",
  },
  "public-url": {
    value: "URL",
    help: "Where people reach the server, as behind a proxy",
  },
  "state": {
    value: "DIR",
    help: "Where grants, keys and the audit log are kept",
  },
  "registry": {
    value: "DIR",
    help: "Where plugins, Task Groups and shelves are dropped",
  },
  "keep-log": {
    value: "DAYS",
    help: "Remove audit log entries older than this; all are kept unless set",
  },
  "product": {
    value: "PACKAGE",
    help: "Use this package's TaskManagerP.properties",
  },
  "dev": {
    value: "DIR",
    repeatable: true,
    help: "Load this plugin without approval, and again on each save",
  },
} as const;

export const SERVE_FLAGS = {
  ...DEMO_FLAGS,
  "root": {
    value: "DIR",
    help: "Administer this tree in place of the machine",
  },
  "front-user": {
    value: "NAME",
    help: "Run the web server as this account, in place of a spare uid",
  },
  "admin-group": {
    value: "NAME",
    repeatable: true,
    help:
      "Make this group's members administrators, in place of those that sudo trusts",
  },
  "second-factor": {
    value: "WHO",
    help: "Require a second factor of administrators, or of everyone",
  },
  "session-lifetime": {
    value: "HOURS",
    help:
      `How long a session lasts at most; ${SESSION_LIFETIME_HOURS} unless set`,
  },
  "allow-dispatcher": {
    help: "Let administrators run any command through rpc/dispatcher",
  },
} as const;

export function settingsFrom(flags: ValuesOf<typeof SERVE_FLAGS>): Settings {
  const { cert, key, listen = [DEFAULT_LISTEN], "public-url": publicUrl } =
    flags;
  if (key && !cert) {
    throw new Problem("invalid", "--key needs --cert");
  }
  const root = flags.root === undefined ? "/" : folderOf("--root", flags.root);
  return {
    listeners: listen.map((address) =>
      parseListen(address, !!(flags.tls || cert))
    ),
    certificate: cert ? { cert, key: key || cert } : undefined,
    publicUrl: publicUrl && parsePublicUrl(publicUrl),
    state: resolve(flags.state ?? defaultStateFolder()),
    registry: flags.registry && resolve(flags.registry),
    root: root === "/" ? undefined : root,
    product: flags.product,
    dev: flags.dev?.map((path) => folderOf("--dev", path)) ?? [],
    keepLogDays: flags["keep-log"] === undefined
      ? undefined
      : parseKeepLog(flags["keep-log"]),
    adminGroups: flags["admin-group"] ?? [],
    secondFactor: parseSecondFactor(flags["second-factor"]),
    sessionHours: parseSessionLifetime(flags["session-lifetime"]),
    frontUser: flags["front-user"],
    practice: false,
    allowDispatcher: !!flags["allow-dispatcher"],
  };
}
