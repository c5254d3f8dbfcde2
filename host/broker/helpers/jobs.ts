// What the broker asks of its helper. Each job is one line of JSON on the helper's standard input.
import { existsSync } from "node:fs";
import type { Program } from "../programs/execute.ts";

export const MAX_FILE_BYTES = 4 * 1024 * 1024;

/** The helper's exit codes. With any of these it has changed nothing, and has printed why. */
export const EXIT = {
  failed: 10,
  changed: 11,
  rejected: 12,
  forbidden: 13,
} as const;

/** What a file keeps beside its content. Extended attributes, ACLs among them, are in base64. */
export interface Metadata {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly attributes: Readonly<Record<string, string>>;
}

/** Where a file is, and how it is reached. */
export interface Place {
  /** The tree that `--root` names, or empty. */
  readonly prefix: string;
  readonly path: string;
  /** The folder that the manifest itself names. Only up to there may the way go through a link. */
  readonly fixed: string;
  /** Tickbird's own folders, which no way may lead into. */
  readonly closed: readonly string[];
  readonly ids?: {
    readonly uid: number;
    readonly gid: number;
    readonly groups?: readonly number[];
  };
  readonly through?: {
    readonly read: readonly string[];
    readonly write: readonly string[];
    readonly remove: readonly string[];
    readonly absent: string;
  };
}

/** What `read` prints. Content is in base64, and null where there is no file. */
export interface Found {
  readonly content: string | null;
  readonly metadata?: Metadata;
  /** Whether every user may reach and read it. For a missing file, whether they may reach it. */
  readonly isPublic: boolean;
  /** How many of the folders above it do not exist. */
  readonly missingFolders: number;
}

export interface WriteJob extends Place {
  readonly job: "write";
  readonly before: string | null;
  readonly after: string | null;
  /** For a file that is created: all that it had before it was removed, or else its mode. */
  readonly metadata: Metadata | Pick<Metadata, "mode">;
  /** After a removal, how many of the folders above it go too, if they are empty. */
  readonly removeFolders?: number;
  /** A checker that reads the file where it is. */
  readonly check?: readonly string[];
  /** Whether a file that already has the new content counts as written, as it does for an inverse. */
  readonly mayBeDone: boolean;
}

export interface RequestJob {
  readonly job: "request";
  readonly socket: string;
  readonly method: string;
  readonly path: string;
  readonly body?: string;
  readonly ids?: Place["ids"];
}

export type Job =
  | WriteJob
  | RequestJob
  | Place & { readonly job: "read" }
  | Place & {
    readonly job: "check";
    readonly content: string;
    readonly check: readonly string[];
  };

/** Takes a shared lock on the helper's script, so that its build is not cleared away as an old one. */
export function holdInUse(script: string): Deno.FsFile | undefined {
  if (!existsSync(script)) return undefined;
  const file = Deno.openSync(script);
  file.lockSync(false);
  return file;
}

/** Starts the helper. It runs from the build and not from the stage, since it may outlive the broker. */
export class Helper {
  /** It is kept open for its lock. */
  readonly script?: Deno.FsFile;
  readonly #argv: readonly string[];
  readonly #env: Readonly<Record<string, string>>;

  constructor({ built, stateFolder }: { built: string; stateFolder: string }) {
    const flags = ["--quiet", "--allow-all", "--no-config", "--no-code-cache"];
    this.#argv = [Deno.execPath(), "run", ...flags, `${built}/helper.js`];
    this.script = holdInUse(`${built}/helper.js`);
    this.#env = {
      DENO_DIR: `${stateFolder}/cache`,
      DENO_NO_UPDATE_CHECK: "1",
      NO_COLOR: "1",
    };
  }

  doing(job: Job): Program {
    return {
      argv: this.#argv,
      env: this.#env,
      stdin: `${JSON.stringify(job)}\n`,
    };
  }

  /** The guard of the change that has this id, in the folder of those on probation. */
  guarding(folder: string, id: string): Program {
    return { argv: [...this.#argv, "guard", folder, id], env: this.#env };
  }
}
