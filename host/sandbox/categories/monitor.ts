import type {
  Category,
  LoadedCategory,
  MonitoredCategory,
} from "../../../plugins/sdk/category.ts";
import { RECHECK_SECONDS } from "../../../plugins/sdk/follow.ts";
import type { System } from "../../../plugins/sdk/system.ts";
import type { Changes } from "../../shared/messages/values.ts";
import { keepFollowing } from "./following.ts";
import { ItemStore } from "./item_store.ts";

/** Tools write several files in a row; one load should see them all. */
const SETTLE_MS = 10;

export interface MonitorOptions {
  readonly system: System;
  readonly signal: AbortSignal;
  readonly onChanges: (changes: Changes) => void;
  readonly onFailure: (error: unknown) => void;
}

export interface Monitor {
  /** Resolves once the first content, or a failure, has been reported. */
  readonly started: Promise<void>;
  /** Resolves once every change known so far has been reported. With `reload`, looks again first. */
  sync(reload: boolean): Promise<void>;
}

export function startMonitor(
  category: Category,
  options: MonitorOptions,
): Monitor {
  return "load" in category
    ? loading(category, options)
    : following(category, options);
}

function following(
  category: MonitoredCategory,
  options: MonitorOptions,
): Monitor {
  const { system, signal, onChanges, onFailure } = options;
  const { promise: started, resolve } = Promise.withResolvers<void>();
  const store = new ItemStore((changes) => {
    if (!signal.aborted) onChanges(changes);
    resolve();
  });
  Promise.try(() => category.monitor(system, store, signal)).catch((error) => {
    if (!signal.aborted) onFailure(error);
    resolve();
  });
  return { started, sync: () => started };
}

function loading(category: LoadedCategory, options: MonitorOptions): Monitor {
  const { system, signal, onChanges, onFailure } = options;
  const store = new ItemStore(onChanges);
  let failed = false;
  let running: Promise<void> = Promise.resolve();
  let queued: Promise<void> | undefined;
  let hurry = (): void => {};
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isFollowed = false;
  /** Whether anything but a change that `follow` reported has asked for the next load. */
  let wantsAll = false;

  async function load(): Promise<void> {
    const isChange = !wantsAll && !failed;
    wantsAll = false;
    // Changes do not put off the next whole load, which finds what they do not tell of.
    if (!isChange) clearTimeout(timer);
    if (signal.aborted) return;
    try {
      store.replace(await category.load(system, { isChange }));
      // The Items may be as they were before the failure, which must still be seen to end.
      if (failed) onChanges({ put: [], remove: [] });
      failed = false;
    } catch (error) {
      failed = true;
      onFailure(error);
    }
    if (isChange && !failed) return;
    const { everySeconds, recheckSeconds = RECHECK_SECONDS } = category;
    const seconds = isFollowed
      ? failed && everySeconds || recheckSeconds
      : everySeconds;
    clearTimeout(timer);
    if (seconds && !signal.aborted) {
      timer = setTimeout(() => reload({ settle: false }), seconds * 1000);
    }
  }

  /** Loads never overlap, and any number of requests during one lead to one more. */
  function reload(
    { settle, isChange }: { settle: boolean; isChange?: boolean },
  ): Promise<void> {
    wantsAll ||= !isChange;
    if (!queued) {
      const due = Promise.withResolvers<void>();
      hurry = due.resolve;
      queued = running.then(async () => {
        const settling = setTimeout(due.resolve, SETTLE_MS);
        await due.promise;
        clearTimeout(settling);
        queued = undefined;
        await (running = load());
      });
    }
    if (!settle) hurry();
    return queued;
  }

  signal.addEventListener("abort", () => clearTimeout(timer));
  const watches = (category.watch ?? [])
    .map((path) =>
      system.files.watch(path, () => void reload({ settle: true }), { signal })
    );
  function start(): Promise<void> {
    const loaded = reload({ settle: false });
    if (!category.follow || signal.aborted) return loaded;
    keepFollowing(category.follow, {
      system,
      signal,
      onNews(news) {
        isFollowed = news.isFollowed;
        void reload({ settle: false, isChange: news.isChange });
      },
    });
    return loaded;
  }

  return {
    started: Promise.all(watches).then(start, onFailure),
    sync: (again) =>
      again || queued ? reload({ settle: false, isChange: !again }) : running,
  };
}
