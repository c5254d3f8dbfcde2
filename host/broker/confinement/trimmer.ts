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
/**
 * A process that serves a live page pauses every second or two, and soon takes back what it gave up.
 * Trimming it at each pause would cost several times as much as its work. So until it has rested this
 * long, each trim is followed by a longer gap than the last.
 */
const RESTED_MS = 6000;
const GAPS_MS = [3000, 15_000, 60_000, 300_000];
/** Growth by this much comes from a burst of work, which no gap holds up. */
const BURST_MB = 24;

/** Trims a process that has grown, once it has come to rest. It keeps no timer while nothing happens. */
export class Trimmer implements Disposable {
  readonly #pid: number;
  #timer?: ReturnType<typeof setTimeout>;
  #lastWork = 0;
  /** The least that it has been seen to hold since it was last trimmed. */
  #leanMb = 0;
  /** What it held soon after it was last trimmed, whether or not it had worked since. */
  #trimmedMb = 0;
  /** When it was last trimmed, and how often that has happened since it last rested. */
  #trims = { last: 0, count: 0 };
  #disposed = false;

  constructor(pid: number) {
    this.#pid = pid;
  }

  /** To be called whenever the process does something. */
  worked(): void {
    const now = performance.now();
    if (now - this.#lastWork >= RESTED_MS) this.#trims.count = 0;
    this.#lastWork = now;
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

  /** The time until the gap after the last trim ends, or the process will have rested. */
  #gapLeft(): number {
    const { last, count } = this.#trims;
    const gap = GAPS_MS[Math.min(count, GAPS_MS.length) - 1] ?? 0;
    return Math.min(last + gap, this.#lastWork + RESTED_MS) - performance.now();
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
    const wait = ownMb > this.#trimmedMb + BURST_MB ? 0 : this.#gapLeft();
    if (wait > 0) return this.#after(wait, () => this.#consider());
    try {
      Deno.kill(this.#pid, "SIGUSR2");
    } catch {
      // It has just ended.
    }
    const signalled = performance.now();
    this.#trims = { last: signalled, count: this.#trims.count + 1 };
    this.#after(QUIET_MS + ownMb * QUIET_MS_PER_MB, () => {
      this.#trimmedMb = statusOf(this.#pid).ownMb;
      // If the process has worked since the signal, its size no longer shows how small trimming
      // made it.
      if (this.#lastWork > signalled) this.#consider();
      else this.#leanMb = this.#trimmedMb;
    });
  }
}
