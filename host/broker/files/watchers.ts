import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { followFolder } from "./folder_changes.ts";

type Listener = (path: string) => void;

/** Tells of changes to files, and to Tickbird's own state under `tickbird:` names. */
export class Watchers {
  readonly #folders = new Map<
    string,
    { watcher?: Disposable; listeners: Set<Listener> }
  >();

  /**
   * Watches a file, or a folder and its direct entries. The path need not exist yet, and may be
   * replaced by renaming.
   */
  watch(
    path: string,
    onChange: () => void,
    { recursive } = { recursive: false },
  ): Disposable {
    if (path.startsWith("tickbird:")) return this.#listen(path, onChange);
    let held = new DisposableStack();
    const arm = (): void => {
      let parent = dirname(path);
      while (!existsSync(parent)) parent = dirname(parent);
      const next = new DisposableStack();
      next.use(this.#listen(parent, (changed) => {
        if (!`${path}/`.startsWith(`${changed}/`)) return;
        arm();
        onChange();
      }));
      if (isFolder(path)) next.use(this.#listen(path, onChange, recursive));
      held.dispose();
      held = next;
    };
    arm();
    return { [Symbol.dispose]: () => held.dispose() };
  }

  announce(name: `tickbird:${string}`): void {
    for (const listener of this.#folders.get(name)?.listeners ?? []) {
      listener(name);
    }
  }

  #listen(folder: string, onChange: Listener, recursive = false): Disposable {
    // A folder that was replaced has the same path, and needs a new watch.
    const isState = folder.startsWith("tickbird:");
    const key = isState ? folder : `${folder} ${birthOf(folder)} ${recursive}`;
    const entry = this.#folders.getOrInsertComputed(key, () => {
      const listeners = new Set<Listener>();
      const watcher = isState ? undefined : followFolder(folder, {
        recursive,
        // The watch on an /etc never pauses, or it could miss that an account was deleted and made
        // again.
        mayRest: !folder.endsWith("/etc"),
        onChange: (path) => tell(listeners, path),
      });
      return { watcher, listeners };
    });
    const listener: Listener = (changed) => onChange(changed);
    entry.listeners.add(listener);
    return {
      [Symbol.dispose]: () => {
        if (!entry.listeners.delete(listener) || entry.listeners.size > 0) {
          return;
        }
        this.#folders.delete(key);
        entry.watcher?.[Symbol.dispose]();
      },
    };
  }
}

/** Differs whenever the file has been changed or replaced. */
export function versionOf(path: string): string {
  try {
    const { ino, size, ctime } = Deno.statSync(path);
    return `${ino}/${size}/${ctime?.getTime()}`;
  } catch {
    return "absent";
  }
}

function birthOf(folder: string): string {
  const { ino, birthtime } = Deno.statSync(folder);
  return `${ino} ${birthtime?.getTime()}`;
}

function isFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

function tell(listeners: ReadonlySet<Listener>, path: string): void {
  for (const listener of [...listeners]) {
    try {
      if (listeners.has(listener)) listener(path);
    } catch {
      // A folder vanished while it was being watched anew; its parent reports that next.
    }
  }
}
