// V8 and the C library keep what a burst of work made them take. In a lean runtime, Deno collects all
// garbage on SIGUSR2, and gives the free pages back to the kernel. Deno does not document this. It is
// kept because the server at rest is over a third larger without it (`deno task bench tricks`).
import { statusOf } from "../os/process_status.ts";

const SIGUSR2 = 12n;
const SIGUSR2_BIT = 1n << (SIGUSR2 - 1n);
const QUIET_MS = 750;
/** Trimming stops the process for a time that grows with its size, so a large one must rest longer. */
const QUIET_MS_PER_MB = 15;
const WORTHWHILE_GROWTH = 1.2;

/** Trims a process that has grown, once it has come to rest. It keeps no timer while nothing happens. */
export class Trimmer implements Disposable {
  readonly #pid: number;
  #timer?: ReturnType<typeof setTimeout>;
  #lastWork = 0;
  /** The least that it has been seen to hold since it was last trimmed. */
  #leanMb = 0;
  #disposed = false;

  constructor(pid: number) {
    this.#pid = pid;
  }

  /** To be called whenever the process does something. */
  worked(): void {
    this.#lastWork = performance.now();
    if (!this.#timer) this.#after(QUIET_MS, () => this.#consider());
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    clearTimeout(this.#timer);
  }

  #after(ms: number, act: () => void): void {
    if (this.#disposed) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      act();
    }, ms);
    Deno.unrefTimer(+this.#timer);
  }

  #consider(): void {
    const { ownMb, caughtSignals } = statusOf(this.#pid);
    const early = this.#lastWork - performance.now() +
      Math.max(QUIET_MS, ownMb * QUIET_MS_PER_MB);
    if (early > 0) return this.#after(early, () => this.#consider());
    this.#leanMb = Math.min(this.#leanMb, ownMb);
    // SIGUSR2 kills a process that has no handler for it, as Deno would have none if it dropped
    // the switch.
    const catches = (caughtSignals & SIGUSR2_BIT) !== 0n;
    if (!catches || ownMb <= this.#leanMb * WORTHWHILE_GROWTH) return;
    try {
      Deno.kill(this.#pid, "SIGUSR2");
    } catch {
      // It has just ended.
    }
    const signalled = performance.now();
    this.#after(QUIET_MS + ownMb * QUIET_MS_PER_MB, () => {
      // If the process has worked since the signal, its size no longer shows how small trimming
      // made it.
      if (this.#lastWork > signalled) this.#consider();
      else this.#leanMb = statusOf(this.#pid).ownMb;
    });
  }
}
