// A query's answer can stand until one of the files that it comes from changes.
import { createHash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { answerInTime } from "../os/answer_in_time.ts";
import type { Captured, Program } from "../programs/execute.ts";

/** For whatever a manifest's list of files leaves out. */
const MAX_AGE_MS = 24 * 60 * 60 * 1000;
/** A file's time is coarse, so a second write this soon after a first might not show. */
const SETTLED_MS = 50;
const MAX_ENTRIES = 2000;
const MAX_ANSWERS = 16;
const MAX_ANSWER_CHARS = 1024 * 1024;

export interface Reuse {
  readonly whileUnchanged: readonly string[];
  readonly exitCodes: readonly number[];
}

/** Links are followed. A file that has only just been written gets a version that never comes again. */
async function fileVersion(path: string): Promise<string> {
  const info = await stat(path).catch(() => undefined);
  if (!info) return `${path} absent`;
  const isFresh = Math.abs(Date.now() - info.ctimeMs) < SETTLED_MS;
  return isFresh
    ? crypto.randomUUID()
    : `${path} ${info.dev} ${info.ino} ${info.size} ${info.ctimeMs}`;
}

async function versionOfAll(paths: readonly string[]): Promise<string> {
  const hash = createHash("sha256");
  for (const path of paths) {
    const names = path.endsWith("/") ? await readdir(path).catch(() => []) : [];
    if (names.length > MAX_ENTRIES) return crypto.randomUUID();
    for (const name of ["", ...names.sort()]) {
      hash.update(await fileVersion(path + name));
    }
  }
  return hash.digest("hex");
}

interface Kept {
  readonly version: string;
  readonly time: number;
  readonly answer: Promise<Captured>;
}

/** By the manifest's own object, so that no answer passes to another query, plugin or version. */
const keptFor = new WeakMap<Reuse, Map<string, Kept>>();

/** Gives the answer that this very program, run as the same user, gave while the files were as they are. */
export async function reusing(
  { reuse, asked, prefix }: {
    reuse?: Reuse;
    /** The program names the user that it runs as. */
    asked: { program: Program; params: object };
    /** What goes before the paths. */
    prefix: string;
  },
  run: () => Promise<Captured>,
): Promise<Captured> {
  if (!reuse) return run();
  const paths = reuse.whileUnchanged.map((path) => prefix + path);
  // The files are looked at first, so that a change while the program runs outdates its answer.
  const version = await answerInTime(
    `versions of ${paths}`,
    () => versionOfAll(paths),
  );
  if (!version) return run();
  const answers = keptFor.getOrInsertComputed(reuse, () => new Map());
  const key = createHash("sha256").update(JSON.stringify(asked))
    .digest("hex");
  const earlier = answers.get(key);
  const time = performance.now();
  if (earlier?.version === version && time - earlier.time < MAX_AGE_MS) {
    return earlier.answer;
  }
  const kept = { version, time, answer: run() };
  answers.delete(key);
  answers.set(key, kept);
  if (answers.size > MAX_ANSWERS) answers.delete([...answers.keys()][0] ?? "");
  const isWorthKeeping = await kept.answer.then(
    ({ exitCode, stdout, stderr }) =>
      reuse.exitCodes.includes(exitCode) &&
      stdout.length + stderr.length <= MAX_ANSWER_CHARS,
    () => false,
  );
  if (!isWorthKeeping && answers.get(key) === kept) answers.delete(key);
  return kept.answer;
}
