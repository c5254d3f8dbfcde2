// A query's answer can stand until one of the files that it comes from changes.
import { createHash } from "node:crypto";
import type { Stats } from "node:fs";
import { lstat, readdir, stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { patientAsker } from "../os/answer_in_time.ts";
import type { Captured, Program } from "../programs/execute.ts";

/** For whatever a manifest's list of files leaves out. */
const MAX_AGE_MS = 24 * 60 * 60 * 1000;
/** A file's time is coarse, so a second write this soon after a first might not show. */
const SETTLED_MS = 50;
const MAX_ENTRIES = 2000;
/** For all plugins together, since a manifest may have any number of queries. */
const MAX_ANSWERS = 32;
const MAX_ANSWER_CHARS = 1024 * 1024;

export interface Reuse {
  readonly whileUnchanged: readonly string[];
  readonly exitCodes: readonly number[];
}

/** For a link, both the link itself and what it leads to count. */
async function statsOf(path: string): Promise<(Stats | undefined)[]> {
  const own = await lstat(path).catch(() => undefined);
  return own?.isSymbolicLink()
    ? [own, await stat(path).catch(() => undefined)]
    : [own];
}

/** Undefined if a file has only just been written, or the folders are too large to go through. */
async function settledVersion(
  paths: readonly string[],
): Promise<string | undefined> {
  const hash = createHash("sha256");
  let entries = 0;
  for (const path of paths) {
    const names = path.endsWith("/") ? await readdir(path).catch(() => []) : [];
    entries += names.length;
    if (entries > MAX_ENTRIES) return undefined;
    for (const name of ["", ...names.sort()]) {
      for (const info of await statsOf(path + name)) {
        // Deno gives ctime in whole seconds, so it serves only where a tool has set mtime back.
        const { dev, ino, size, mtimeMs = 0, ctimeMs } = info ?? {};
        if (Math.abs(Date.now() - mtimeMs) < SETTLED_MS) return undefined;
        hash.update(`${[path + name, dev, ino, size, mtimeMs, ctimeMs]}\0`);
      }
    }
  }
  return hash.digest("hex");
}

/** Looks that are stuck here must not keep the broker from checking the paths of commands. */
const lookInTime = patientAsker();
const looking = new Map<string, Promise<unknown>>();

async function versionOfAll(
  paths: readonly string[],
): Promise<string | undefined> {
  const key = JSON.stringify(paths);
  // A look that is under way cannot be shared, since it may have passed a file that has changed since.
  await looking.get(key);
  const look = lookInTime(
    key,
    async () =>
      await settledVersion(paths) ??
        await sleep(SETTLED_MS + 5).then(() => settledVersion(paths)),
  );
  looking.set(key, look);
  return look;
}

interface Kept {
  readonly version: string;
  readonly time: number;
  readonly answer: Promise<Captured>;
}

/** By the manifest's own object, so that no answer passes to another query, plugin or version. */
const owners = new WeakMap<Reuse, string>();
const answers = new Map<string, Kept>();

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
  const version = await versionOfAll(paths);
  if (!version) return run();
  const owner = owners.getOrInsertComputed(reuse, () => crypto.randomUUID());
  const key = createHash("sha256").update(JSON.stringify([owner, asked]))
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
