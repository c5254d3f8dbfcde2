import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { Live } from "../catalog/live.ts";
import { Scope, type Viewer } from "../catalog/scope.ts";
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
import type {
  Replanned,
  Settlement,
  Started,
} from "../../shared/messages/broker_calls.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import { categoriesOf } from "../catalog/live_category.ts";
import { RunSecrets } from "./run_secrets.ts";

/** Gives the reason why a run whose commands all succeeded did not work, if its plugin finds one. */
export type RunVerifier = (
  run: Run,
  ticket: string,
) => Promise<WireProblem | undefined>;

export interface Expectation {
  readonly before: SubjectItems;
  readonly timeoutMs: number;
  readonly verify: RunVerifier;
}

/** A plan, and what will show that it has worked. */
export interface Prepared {
  readonly plan: Replanned;
  readonly expectation: Expectation;
}

interface Launch {
  readonly viewer: Viewer;
  readonly plugin: InstalledPlugin;
  readonly subject?: Subject;
  readonly expectation: Expectation;
  /** Makes the plan again, or checks the undo again, for a viewer that holds the run's ticket. */
  readonly again: (scope: Scope) => Promise<Prepared>;
  /** Asks the broker to start the run. */
  readonly start: (
    planned: { planId: string; runsEnded: number },
  ) => Promise<Started>;
}

const overlap = (a: Subject | undefined, b: Subject | undefined): boolean =>
  !!a && a.category === b?.category &&
  !new Set(a.selectors).isDisjointFrom(new Set(b.selectors));

/** Sees runs through from their turn to their Item event, whether or not anyone is still looking. */
export class RunTracker {
  /** Emits when any run has changed. */
  readonly changed: Signal = new Signal();
  readonly secrets: RunSecrets = new RunSecrets();
  readonly #catalog: Catalog;
  readonly #plans = new Map<string, Launch>();
  readonly #unsettled = new Map<
    string,
    { subject?: Subject; settled: Promise<Run> }
  >();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** Gives the run as soon as it is in the log. */
  async start(launch: Launch): Promise<Run> {
    // The broker may ask for the plan again before it has answered, so the plan has a name of its own.
    const planId = crypto.randomUUID();
    this.#plans.set(planId, launch);
    using forgetting = new DisposableStack();
    forgetting.defer(() => this.#plans.delete(planId));
    const { run, ticket } = await launch.start({
      planId,
      runsEnded: launch.viewer.runsEnded,
    });
    if (!ticket) return run;
    const held = forgetting.move();
    const expected = (): Expectation =>
      (this.#plans.get(planId) ?? launch).expectation;
    const { viewer } = launch;
    const settled = this.#settle(run.id, { ticket, expected, viewer }).finally(
      () => {
        held.dispose();
        this.#unsettled.delete(run.id);
        this.changed.emit();
      },
    );
    settled.catch((error) =>
      console.error("%s", `run ${run.id}: ${Problem.from(error).message}`)
    );
    this.#unsettled.set(run.id, { subject: run.subject, settled });
    return run;
  }

  /** Answers the broker when a run's turn has come and other runs have ended since it was planned. */
  async replan(
    { planId, ticket, active }: {
      planId: string;
      ticket: string;
      active: readonly string[];
    },
  ): Promise<Replanned> {
    const launch = this.#plans.get(planId);
    if (!launch) {
      throw new Problem(
        "unavailable",
        "The web server restarted while this run was waiting, so it cannot be planned again",
      );
    }
    // An earlier run on the same Items must have seen how it left them before this one changes them.
    await Promise.allSettled(
      this.#unsettled.entries()
        .filter(([id, { subject }]) =>
          !active.includes(id) && overlap(subject, launch.subject)
        )
        .map(([, { settled }]) => settled),
    );
    await Promise.allSettled(
      categoriesOf(launch.plugin).map((category) =>
        category.sync({ reload: true })
      ),
    );
    const session = await this.#catalog.broker.call("session", {
      token: ticket,
      renew: false,
    });
    using scope = new Scope({ ...launch.viewer, ...session, token: ticket });
    const { plan, expectation } = await launch.again(scope);
    this.#plans.set(planId, { ...launch, expectation });
    return plan;
  }

  isSettled(id: string): boolean {
    return !this.#unsettled.has(id);
  }

  settled(id: string, { token }: Viewer): Promise<Run> {
    return this.#unsettled.get(id)?.settled ??
      this.#catalog.broker.call("awaitRun", { token, id });
  }

  async #settle(
    id: string,
    { ticket, expected, viewer }: {
      ticket: string;
      expected: () => Expectation;
      viewer: Viewer;
    },
  ): Promise<Run> {
    const { broker } = this.#catalog;
    const run = await broker.call("awaitRun", { token: ticket, id });
    const verdict = await this.#judge(run, { ticket, expectation: expected() })
      .catch((error) => {
        console.error("%s", `run ${id}: ${Problem.from(error).message}`);
        return {};
      });
    const { secret, ...settled } = await broker.call(
      "settleRun",
      { ticket, ...verdict },
    );
    if (secret) this.secrets.hold(id, viewer, secret);
    return settled;
  }

  async #judge(
    run: Run,
    { ticket, expectation }: { ticket: string; expectation: Expectation },
  ): Promise<Omit<Settlement, "ticket">> {
    const { outcome, subject, steps } = run;
    // No event follows a plan without steps.
    if (outcome !== "succeeded" || steps.length === 0) return {};
    const problem = await expectation.verify(run, ticket);
    if (problem || !subject) return { problem };
    const { now, confirmed } = await this.#awaitEvent(subject, expectation);
    const fingerprint = now ? fingerprintOf(subject, now) : "";
    return {
      seal: { confirmed, fingerprint, traces: now && tracesOf(subject, now) },
    };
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
