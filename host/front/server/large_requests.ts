import { Problem } from "../../../plugins/sdk/problem.ts";

const MAX_PER_USER = 16;

/** Bounds what one person can make the server hold, over all their connections. */
export class LargeRequests {
  readonly #underWay = new Map<string, number>();

  /** Takes a place for a request that is longer than a stranger's may be, or throws. */
  admit(user: string): Disposable {
    if (this.#underWay.get(user) === MAX_PER_USER) {
      throw new Problem(
        "throttled",
        `You may have at most ${MAX_PER_USER} large requests under way`,
      );
    }
    this.#add(user, 1);
    const held = new DisposableStack();
    held.defer(() => this.#add(user, -1));
    return held;
  }

  #add(user: string, change: number): void {
    const count = (this.#underWay.get(user) ?? 0) + change;
    if (count > 0) this.#underWay.set(user, count);
    else this.#underWay.delete(user);
  }
}
