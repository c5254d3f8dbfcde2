import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { Live } from "../catalog/live.ts";
import { Scope } from "../catalog/scope.ts";
import { Signal } from "../catalog/signal.ts";
import type { Run, Subject } from "../../shared/messages/run.ts";
import type { WireProblem } from "../../shared/messages/values.ts";
import {
  fingerprintOf,
  hasHappened,
  itemsOf,
  type SubjectItems,
  tracesOf,
} from "./subject.ts";

/** Gives the reason why a run whose commands all succeeded did not work, if its plugin finds one. */
export type RunVerifier = () => Promise<WireProblem | undefined>;

interface Expectation {
  readonly before: SubjectItems;
  readonly timeoutMs: number;
  readonly verify: RunVerifier;
}

/** Sees runs through to their Item event, whether or not anyone is still looking. */
export class RunTracker {
  /** Emits when any run has changed. */
  readonly changed: Signal = new Signal();
  readonly #catalog: Catalog;
  readonly #unsettled = new Map<string, Promise<void>>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  follow({ id, outcome }: Run, expectation: Expectation): void {
    if (outcome !== "running" || this.#unsettled.has(id)) return;
    const settled = this.#settle(id, expectation)
      .catch((error) =>
        console.error("%s", `run ${id}: ${Problem.from(error).message}`)
      )
      .finally(() => {
        this.#unsettled.delete(id);
        this.changed.emit();
      });
    this.#unsettled.set(id, settled);
  }

  isSettled(id: string): boolean {
    return !this.#unsettled.has(id);
  }

  async settled(id: string): Promise<Run> {
    await Promise.all([
      this.#catalog.broker.call("awaitRun", { id }),
      this.#unsettled.get(id),
    ]);
    return this.#catalog.broker.call("awaitRun", { id });
  }

  async #settle(id: string, expectation: Expectation): Promise<void> {
    const { broker } = this.#catalog;
    const { outcome, subject, steps } = await broker.call("awaitRun", { id });
    // No event follows a plan without steps.
    if (outcome !== "succeeded" || steps.length === 0) return;
    const problem = await expectation.verify();
    if (problem) return broker.call("failRun", { id, problem });
    if (!subject) return;
    const { now, confirmed } = await this.#awaitEvent(subject, expectation);
    await broker.call("sealRun", {
      id,
      confirmed,
      fingerprint: now ? fingerprintOf(subject, now) : "",
      traces: now && tracesOf(subject, now),
    });
  }

  async #awaitEvent(
    subject: Subject,
    { before, timeoutMs }: Expectation,
  ): Promise<{ now?: SubjectItems; confirmed: boolean }> {
    const catalog = this.#catalog;
    const category = catalog.categories.get(subject.category);
    // Looking again at once is faster than a watch, and also serves a Category that only polls.
    using scope = new Scope(undefined);
    scope.dependOn(category);
    await category.sync({ reload: true }).catch(() => {});

    const { promise, resolve } = Promise.withResolvers<boolean>();
    const timer = setTimeout(() => resolve(false), timeoutMs);
    let now: SubjectItems | undefined;
    using _ = new Live({
      viewer: () => undefined,
      compute: (liveScope) => itemsOf(catalog, liveScope, subject),
      emit(items) {
        now = items instanceof Problem ? undefined : items;
        if (now && hasHappened(subject, { before, now })) resolve(true);
      },
    });
    const confirmed = await promise;
    clearTimeout(timer);
    return { now, confirmed };
  }
}
