import type { Changing } from "./signal.ts";
import type { SessionInfo } from "../../shared/messages/sign_in_calls.ts";

/** A signed-in person, with their rights as the broker last gave them. */
export interface Viewer extends SessionInfo {
  readonly token: string;
  readonly locale: string;
}

/** One request, or one drawing of a live view. What it reads stays monitored until it is disposed. */
export class Scope<Who extends Viewer | undefined = Viewer>
  implements Disposable {
  /** Undefined when a plugin reads for itself. */
  readonly viewer: Who;
  readonly #onChange?: () => void;
  readonly #held = new Map<Changing, Disposable>();
  #disposed = false;

  constructor(viewer: Who, onChange?: () => void) {
    this.viewer = viewer;
    this.#onChange = onChange;
  }

  /** A live view hears of later changes; a request must have them all before it answers. */
  get isLive(): boolean {
    return !!this.#onChange;
  }

  /** Tells whether this is the first use. */
  dependOn(source: Changing): boolean {
    if (this.#disposed || this.#held.has(source)) return false;
    this.#held.set(source, source.subscribe(() => this.#onChange?.()));
    return true;
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    for (const subscription of this.#held.values()) {
      subscription[Symbol.dispose]();
    }
  }
}

export type AnyScope = Scope<Viewer | undefined>;
