// The files through which the broker and the guards share the changes that are on probation.
//
// `<run>.json` says how to revert a run. Whoever takes that file away decides the run's fate: the
// broker removes it to keep the change, and a guard renames it to `<run>.reverting`. The guard then
// leaves `<run>.result` for the broker to log. `<run>.now` ends the countdown early,
// `<run>.gone` lists the accounts that the broker has seen replaced, and `<run>.step` names the
// program that is running for it.
import {
  closeSync,
  fsyncSync,
  openSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type { RunStep, ShownCommand } from "../../shared/messages/run.ts";
import { entriesOf, readOrEmpty } from "../files/read_folder.ts";
import type { Program } from "../programs/execute.ts";

/** Within the state folder. */
export const PROBATION_FOLDER = "probation";

export interface RevertStep {
  readonly shown: ShownCommand;
  readonly program: Program;
  readonly okExitCodes: readonly number[];
  readonly timeoutSeconds: number;
  /** The accounts that it names. */
  readonly accounts: readonly string[];
}

export interface Case {
  readonly id: string;
  readonly user: string;
  readonly plugin: string;
  readonly seconds: number;
  readonly steps: readonly RevertStep[];
  /** The steps that a guard has run so far, which its successor must not run again. */
  readonly tried?: readonly RunStep[];
  /** Set if a step has begun whose inverse is not known. */
  readonly isPartial: boolean;
  /** The tree whose accounts the steps name, and the id that each local one must still have. */
  readonly accounts: {
    readonly prefix: string;
    readonly ids: Readonly<Record<string, number>>;
    /** Only the broker can compare these. */
    readonly identities: Readonly<Record<string, string | null>>;
  };
  readonly boot: string;
  /** The broker that is carrying the run out, as `processMark` gives it. */
  readonly broker: string;
  /** Set once the run has ended: the uptime at which to revert, and the time of the change. */
  readonly countdown?: { readonly dueAt: number; readonly since: number };
}

export interface Result {
  readonly started: string;
  readonly finished: string;
  readonly steps: readonly RunStep[];
  /** Why some of it was not even tried. */
  readonly refusal?: string;
}

/** Seconds since the machine started. Setting the clock does not move this. */
export const uptime = (): number => parseFloat(readOrEmpty("/proc/uptime"));

export const bootId = (): string =>
  readOrEmpty("/proc/sys/kernel/random/boot_id");

/** A pid with its boot and start time, which no later process shares. It is empty for one that has ended. */
export function processMark(pid: number): string {
  const [state, ...fields] = readOrEmpty(`/proc/${pid}/stat`).replace(
    /^.*\) /s,
    "",
  ).split(" ");
  return !state || state === "Z" ? "" : `${pid} ${fields[18]} ${bootId()}`;
}

export const isAlive = (mark: string): boolean =>
  !!mark && processMark(parseInt(mark)) === mark;

export function idsWith(folder: string, ending: string): string[] {
  return entriesOf(folder).filter(({ name }) => name.endsWith(ending)).map((
    { name },
  ) => name.slice(0, -ending.length));
}

export function readJson<Value>(path: string): Value | undefined {
  return JSON.parse(readOrEmpty(path) || "null") ?? undefined;
}

export function syncFolderOf(path: string): void {
  const folder = openSync(dirname(path), "r");
  fsyncSync(folder);
  closeSync(folder);
}

/** The file is whole and on disk when this returns, so that it survives a power cut. */
export function writeJson(path: string, value: unknown): void {
  writeFileSync(`${path}.draft`, JSON.stringify(value), {
    mode: 0o600,
    flush: true,
  });
  renameSync(`${path}.draft`, path);
  syncFolderOf(path);
}
