// The kernel's inotify, called directly. `Deno.watchFs` also reports every read, falls behind a busy
// folder, and then blocks the whole process in any call that opens or closes a watch.
import { Buffer } from "node:buffer";
import { endianness } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { getSystemErrorName } from "node:util";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { cString } from "../os/c_calls.ts";

const IN_CLOEXEC = 0o2000000;
const IN_MODIFY = 0x2;
const IN_ATTRIB = 0x4;
const IN_MOVED_FROM = 0x40;
const IN_MOVED_TO = 0x80;
const IN_CREATE = 0x100;
const IN_DELETE = 0x200;
const IN_DELETE_SELF = 0x400;
const IN_MOVE_SELF = 0x800;
const CHANGES = IN_MODIFY | IN_ATTRIB | IN_MOVED_FROM | IN_MOVED_TO |
  IN_CREATE | IN_DELETE | IN_DELETE_SELF | IN_MOVE_SELF;
const IN_Q_OVERFLOW = 0x4000;
const IN_IGNORED = 0x8000;
const IN_ISDIR = 0x40000000;
const HEADER_BYTES = 16;
const RETRY_MS = 100;

const LIBC = {
  inotify_init1: { parameters: ["i32"], result: "i32" },
  inotify_add_watch: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  inotify_rm_watch: { parameters: ["i32", "i32"], result: "i32" },
  __errno_location: { parameters: [], result: "pointer" },
  read: {
    parameters: ["i32", "buffer", "usize"],
    result: "isize",
    nonblocking: true,
  },
} as const;

/** `name` is empty if the folder itself has changed, or if changes were lost. */
type Listener = (change: { name: string; isFolder: boolean }) => void;

function* eventsIn(
  bytes: Buffer,
): Generator<{ watch: number; mask: number; name: string }> {
  const int = (at: number): number => bytes[`readInt32${endianness()}`](at);
  for (let at = 0, end; at < bytes.length; at = end) {
    end = at + HEADER_BYTES + int(at + 12);
    const [name = ""] = bytes.toString("utf8", at + HEADER_BYTES, end)
      .split("\0", 1);
    yield { watch: int(at), mask: int(at + 4), name };
  }
}

class Inotify {
  readonly #libc = Deno.dlopen("libc.so.6", LIBC).symbols;
  readonly #errno = this.#libc.__errno_location();
  readonly #fd = this.#checked(this.#libc.inotify_init1(IN_CLOEXEC), "files");
  /** The kernel gives a folder one number, whatever the path to it. */
  readonly #watches = new Map<number, Set<Listener>>();
  #reading = false;

  watch(folder: string, listener: Listener): Disposable {
    const watch = this.#checked(
      this.#libc.inotify_add_watch(this.#fd, cString(folder), CHANGES),
      folder,
    );
    const listeners = this.#watches.getOrInsert(watch, new Set()).add(listener);
    if (!this.#reading) void this.#read();
    return {
      [Symbol.dispose]: () => {
        listeners.delete(listener);
        if (listeners.size > 0 || !this.#watches.delete(watch)) return;
        this.#libc.inotify_rm_watch(this.#fd, watch);
      },
    };
  }

  /** The end of a watch is an event too, so no read outlasts the last one. */
  async #read(): Promise<void> {
    this.#reading = true;
    const bytes = Buffer.alloc(16 * 1024);
    while (this.#watches.size > 0) {
      const length = Number(
        await this.#libc.read(this.#fd, bytes, BigInt(bytes.length)),
      );
      if (length < 0) await sleep(RETRY_MS);
      else this.#tell(bytes.subarray(0, length));
    }
    this.#reading = false;
  }

  #tell(bytes: Buffer): void {
    for (const { watch, mask, name } of eventsIn(bytes)) {
      const listeners = mask & IN_Q_OVERFLOW
        ? this.#watches.values().flatMap((all) => all)
        : this.#watches.get(watch) ?? [];
      if (mask & IN_IGNORED) this.#watches.delete(watch);
      for (const listener of [...listeners]) {
        listener({ name, isFolder: !name || !!(mask & IN_ISDIR) });
      }
    }
  }

  #checked(result: number, subject: string): number {
    if (result >= 0 || !this.#errno) return result;
    const code = getSystemErrorName(
      -new Deno.UnsafePointerView(this.#errno).getInt32(),
    );
    const advice = code === "ENOSPC" || code === "EMFILE"
      ? "; raise the kernel's fs.inotify limits"
      : "";
    throw new Problem(
      "unavailable",
      `Cannot watch ${subject}: ${code}${advice}`,
    );
  }
}

let inotify: Inotify | undefined;

/** Reports changes to a folder and its direct entries. The listener must not throw. */
export function watchEntries(folder: string, listener: Listener): Disposable {
  return (inotify ??= new Inotify()).watch(folder, listener);
}
