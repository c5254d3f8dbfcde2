import { join } from "node:path";
import { budget } from "../../shared/basics/budget.ts";
import { entriesOf } from "./read_folder.ts";
import { watchEntries } from "./inotify.ts";

const FLOOD = { burst: 500, perSecond: 100, unit: "changes" };
const REST_MS = 200;

interface FolderOptions {
  /** Whether to follow the folders within it too, but for hidden ones. */
  readonly recursive: boolean;
  /** Whether, under a flood, a change may go unseen if it is reversed within a moment. */
  readonly mayRest: boolean;
  /** Is given the folder itself if anything in it may have changed. It must not throw. */
  readonly onChange: (path: string) => void;
}

/** Reports the changes in a folder. Under a flood it looks away for a moment, and then reports the whole. */
export function followFolder(
  folder: string,
  { recursive, mayRest, onChange }: FolderOptions,
): Disposable {
  const spend = budget(FLOOD);
  let held = new DisposableStack();
  let timer: ReturnType<typeof setTimeout> | undefined;

  function add(path: string, into: DisposableStack): void {
    // Links are followed at the top alone, where they cannot lead in a circle.
    const isTop = path === folder;
    into.use(watchEntries(path, ({ name, isFolder }) => {
      if (held.disposed) return;
      try {
        if (mayRest) spend(1);
      } catch {
        held.dispose();
        return renewIn(REST_MS);
      }
      if (recursive && (isFolder || isTop) && timer === undefined) renewIn(0);
      onChange(join(path, name));
    }));
    for (const entry of recursive ? entriesOf(path) : []) {
      const leadsOn = entry.isDirectory || isTop && entry.isSymlink;
      try {
        if (leadsOn && !entry.name.startsWith(".")) {
          add(join(path, entry.name), into);
        }
      } catch {
        // The subfolder has just been removed, or cannot be read. The watch on its parent reports
        // when that changes.
      }
    }
  }

  function renew(): void {
    using next = new DisposableStack();
    add(folder, next);
    held.dispose();
    held = next.move();
  }

  function renewIn(ms: number): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = undefined;
      try {
        renew();
      } catch {
        // The folder may have been removed. Its listeners are told below, and then stop following
        // it.
        renewIn(REST_MS);
      }
      onChange(folder);
    }, ms);
  }

  renew();
  return {
    [Symbol.dispose]() {
      clearTimeout(timer);
      held.dispose();
    },
  };
}
