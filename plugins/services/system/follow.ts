// Hearing of changes to units, so that they need not be listed again and again.
import type { Follower, System } from "@tickbird/sdk";
import { parseSignal } from "./signal.ts";
import type { Survey } from "./survey.ts";
import { show } from "./systemctl.ts";
import { isTree, LOCAL_FOLDER } from "./tree.ts";

/** systemd sends signals only while some program has asked it to, and that is usually this one. */
const SUBSCRIBER = "systemd-logind.service";
/** Asking about a unit that does not exist makes systemd load and unload it, and signal both. */
const PROBE = "tickbird-probe.service";
const PROBES = 5;
const PROBE_PAUSE_MS = 1000;
/** After a silence this long, it is tried whether signals still come. */
const SILENCE_MS = 60_000;
const MAX_FOLDERS = 200;
/** Listing the unit files is slow, and a change to them is usually followed by a reload, which lists them too. */
const FILES_PAUSE_MS = 2000;

interface Parts extends Follower {
  readonly survey: Survey;
}

/** Gives a function to call when unit files have changed. */
function filesListener({ survey, changed, signal }: Parts): () => void {
  let isWaiting = false;
  return async () => {
    if (isWaiting) return;
    isWaiting = true;
    await pause(FILES_PAUSE_MS, signal);
    isWaiting = false;
    survey.hear({ kind: "files" });
    changed();
  };
}

/** Resolves after so long, or when the signal aborts. */
function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : ms);
    signal.addEventListener("abort", end);
  });
}

/** systemd knows nothing of a file that is edited, until it is told to read its files again. */
async function watchFiles(
  { files }: System,
  { survey, signal, filesChanged }: Parts & { filesChanged: () => void },
): Promise<void> {
  const watched = new Set<string>();
  const edited = (unit?: string): void => {
    if (unit) survey.forget([unit]);
    filesChanged();
  };
  async function watchFolders(): Promise<void> {
    for (const name of await files.list(LOCAL_FOLDER)) {
      const [, unit] = /^(.+)\.(d|wants|requires)$/.exec(name) ?? [];
      if (!unit || watched.has(name) || watched.size >= MAX_FOLDERS) continue;
      watched.add(name);
      await files.watch(`${LOCAL_FOLDER}/${name}`, () => edited(unit), {
        signal,
      });
    }
  }
  // A folder that cannot be watched is left to the regular look at the files.
  const watchNew = (): Promise<void> => watchFolders().catch(() => {});
  await files.watch(LOCAL_FOLDER, () => void watchNew().then(() => edited()), {
    signal,
  });
  await watchNew();
}

/** Runs for as long as systemd's signals are seen to arrive. */
export async function followUnits(system: System, parts: Parts): Promise<void> {
  const { survey, signal, ready, changed } = parts;
  // No systemd runs a tree's units, so none tells of them.
  if (await isTree(system)) return;
  const filesChanged = filesListener(parts);
  let heard = 0;
  let suspicion = new AbortController();

  async function listen(): Promise<void> {
    for await (const line of system.stream("signals", { signal })) {
      const said = parseSignal(line);
      if (!said) continue;
      heard++;
      if ("unit" in said && said.unit === PROBE) continue;
      if ("unit" in said && said.unit === SUBSCRIBER) suspicion.abort();
      if (said.kind === "files") filesChanged();
      else {
        survey.hear(said);
        changed();
      }
    }
  }

  async function signalsArrive(): Promise<boolean> {
    const before = heard;
    for (let probes = 0; probes < PROBES && !signal.aborted; probes++) {
      await show(system, [PROBE]);
      await pause(PROBE_PAUSE_MS, signal);
      if (heard > before) return true;
    }
    return false;
  }

  async function untilInDoubt(): Promise<void> {
    const interrupted = AbortSignal.any([signal, suspicion.signal]);
    for (let before = -1; heard > before && !interrupted.aborted;) {
      before = heard;
      await pause(SILENCE_MS, interrupted);
    }
    // The last signals of a subscriber that is leaving must not pass for an answer.
    await pause(PROBE_PAUSE_MS, signal);
    suspicion = new AbortController();
  }

  async function supervise(): Promise<void> {
    await pause(PROBE_PAUSE_MS, signal);
    if (heard === 0 && !await signalsArrive()) return;
    await watchFiles(system, { ...parts, filesChanged });
    if (signal.aborted) return;
    survey.isFollowed = true;
    ready();
    do await untilInDoubt(); while (await signalsArrive());
  }

  signal.addEventListener("abort", () => survey.isFollowed = false);
  await Promise.race([listen(), supervise()]);
}
