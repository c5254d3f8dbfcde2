import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import type {
  Replanned,
  Settlement,
  Started,
  UndoPreview,
} from "../../shared/messages/broker_calls.ts";
import {
  planChanged,
  type Preview,
  type Run,
} from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { NewRun } from "../database/audit.ts";
import { finishLeftover } from "./leftovers.ts";
import type { Eyes } from "./looks.ts";
import { requireRoomInLog } from "./quota.ts";
import { Schedule } from "./schedule.ts";
import { type Machinery, stepName } from "./step_runner.ts";
import { Tickets } from "./tickets.ts";
import { requireSameAccounts } from "../plans/touched.ts";
import { logged, type Ready, takeTurn } from "./turn.ts";
import {
  examineUndo,
  mayOverwrite,
  requireUndoable,
  undoOf,
} from "../plans/undoable.ts";
import type { ApprovedPlan } from "../plans/approved.ts";
import type { Probations } from "./probations.ts";
import { shownTo } from "../plans/file_step.ts";
import type { Rights } from "../../shared/messages/rights.ts";
import {
  type ApprovalParts,
  Approvals,
  type Confirmation,
  digestOfUndo,
  type PlanRequest,
} from "./approvals.ts";
import { setsPasswordOf } from "./own_credentials.ts";
import type { AroundStep } from "./execution.ts";

interface Dependencies extends Machinery, ApprovalParts {
  readonly stateFolder: string;
  readonly probations: Probations;
  readonly lookWith: (plugin: string) => Eyes["query"];
  /** Is told of each user who comes to own an entry. */
  readonly onOwner: (name: string) => void;
  /** Has the front make a run's plan again, or check an undo again. */
  readonly replan: (
    request: { planId: string; ticket: string; active: string[] },
  ) => Promise<Replanned>;
}

type About =
  & Pick<
    NewRun,
    "plugin" | "task" | "title" | "titles" | "mark" | "subject" | "undoes"
  >
  & { token: string };
type RunRequest = PlanRequest & About & Confirmation;
type RunName = { readonly token: string; readonly id: string };

const isParallel = ({ steps }: ApprovedPlan): boolean =>
  steps.every(({ command }) => command.parallel);

/** People see their own runs, and administrators all. */
export function maySee(
  { name, isAdministrator }: Rights,
  { user, userIsGone }: Run,
): boolean {
  return isAdministrator || (user === name && !userIsGone);
}

/** Previews, starts, cancels and undoes runs. */
export class Runs {
  readonly schedule: Schedule;
  readonly #deps: Dependencies;
  readonly #tickets: Tickets;
  readonly #approvals: Approvals;
  readonly #closing = new AbortController();

  constructor(dependencies: Dependencies) {
    const { audit, scopes, sessions, manifestOf } = this.#deps = dependencies;
    this.schedule = new Schedule(scopes);
    this.#approvals = new Approvals(dependencies);
    this.#tickets = new Tickets(sessions);
    const leftovers = audit.running();
    const kept = leftovers.flatMap(({ id, steps }) =>
      steps.map((_, position) => stepName(id, position))
    );
    scopes.forget((step) => !kept.includes(step));
    for (const run of leftovers) {
      const manifest = Promise.try(() => manifestOf(run.plugin)).catch(() =>
        undefined
      );
      this.schedule.add({ ...run, parallel: false }, async () => {
        const { commands } = (await manifest)?.permissions ?? {};
        const commandOf = ({ command }: { command: string }) =>
          own(commands, command);
        await finishLeftover(run, {
          audit,
          scopes,
          probations: dependencies.probations,
          commandOf,
          signal: this.#closing.signal,
        });
      });
    }
  }

  async preview(request: PlanRequest): Promise<Preview> {
    return (await this.#approvals.plan(request)).preview;
  }

  async start(request: RunRequest): Promise<Started> {
    const { audit } = this.#deps;
    const { token, digest, requestId, undoes } = request;
    // The front may know of an earlier moment than this, but must not be able to claim a later one.
    const planned = request.planned &&
      {
        ...request.planned,
        runsEnded: Math.min(request.planned.runsEnded, this.schedule.runsEnded),
      };
    const log = await this.#loggerFor(request);
    const ready = await this.#approvals.toRun(request).catch(Problem.from);

    // Nothing waits between here and the new entry, so two equal requests cannot both pass.
    const earlier = requestId !== undefined &&
      audit.findRequest(log.user, requestId);
    if (earlier) return { run: earlier };
    if (ready instanceof Problem) {
      // A request for proof is a question, and the same request follows its answer.
      if (ready.details.field !== "proof") {
        log.add({ outcome: "refused", problem: toWire(ready) });
      }
      throw ready;
    }
    const { plan } = ready;
    if (this.#closing.signal.aborted) {
      throw new Problem("unavailable", "The server is shutting down");
    }
    this.#approvals.requireConfirmed(plan, { digest, undoes });
    const { steps, ...extras } = logged(plan);
    const ticket = this.#deps.sessions.extend(token);
    let run: Run;
    try {
      run = log.add({ outcome: "running", steps }, { ...extras, requestId });
    } catch (error) {
      this.#deps.sessions.close(ticket);
      throw error;
    }
    this.#launch(run, {
      request: { ...request, planned, token: ticket },
      ready,
    });
    if (undoes) audit.update(undoes, { undoneBy: run.id });
    return { run, ticket };
  }

  async refuse(request: About & Pick<NewRun, "problem">): Promise<void> {
    (await this.#loggerFor(request)).add({
      outcome: "refused",
      problem: request.problem,
    });
  }

  async previewUndo(name: RunName): Promise<UndoPreview> {
    const { audit } = this.#deps;
    const run = await this.get(name);
    const by = this.#tickets.runOf(name.token);
    requireUndoable(run, audit, by);
    const manifest = this.#deps.manifestOf(run.plugin);
    const request = { ...undoOf(run, audit, manifest), token: name.token };
    const undo = await this.#approvals.plan(request);
    const overwritten = examineUndo(run, { undo, audit, by });
    return {
      ...undo.preview,
      digest: digestOfUndo(undo, overwritten),
      // The contents of files stay here.
      calls: request.steps.map(({ command, params }) => ({ command, params })),
      revertible: run.probation?.state !== "pending" &&
        !!audit.extra(run.id, "redo"),
      caution: overwritten && toWire(mayOverwrite(overwritten)),
    };
  }

  async undo(request: RunName & Confirmation): Promise<Started> {
    const { audit, probations, sessions } = this.#deps;
    const run = await this.get(request);
    if (run.probation?.state !== "pending") {
      const manifest = this.#deps.manifestOf(run.plugin);
      return this.start({ ...request, ...undoOf(run, audit, manifest) });
    }
    // An undo of its own would race with the guard, and could itself be reverted.
    const { rights } = await sessions.actor(request.token);
    return { run: this.#entry(await probations.revert(run, rights.name)) };
  }

  async cancel(name: RunName): Promise<void> {
    this.schedule.cancel((await this.get(name)).id);
  }

  async get({ token, id }: RunName): Promise<Run> {
    const { rights } = await this.#deps.sessions.actor(token, { renew: false });
    const run = this.#deps.audit.get(id);
    if (!run || !maySee(rights, run)) throw noSuchRun(id);
    const texts = run.steps.some(({ file }) => file)
      ? this.#deps.audit.extra(id, "texts")
      : undefined;
    const seen = {
      ...run,
      steps: run.steps.map((step, position) =>
        shownTo(rights, step, texts?.[position])
      ),
    };
    return this.schedule.get(id)?.runner?.withLiveOutput(seen) ?? seen;
  }

  /** Waits for a run's end. Its own ticket is enough for that, even if the run has locked its owner out. */
  async ended({ token, id }: RunName): Promise<Run> {
    if (this.#tickets.runOf(token) !== id) await this.get({ token, id });
    await this.schedule.get(id)?.ended;
    return this.#entry(id);
  }

  /** Takes the front's last word on a run that has ended, and with it the run's ticket. */
  settle({ ticket, problem, seal }: Settlement): Run & { secret?: string } {
    const id = this.#tickets.runOf(ticket);
    if (id === undefined || this.schedule.get(id)) {
      throw new Problem(
        "forbidden",
        "Only the request that started a run can settle it, once it has ended",
      );
    }
    const secret = this.#tickets.secretOf(ticket);
    this.#tickets.release(ticket);
    const change = problem
      ? { outcome: "failed" as const, undoable: false, problem }
      : seal;
    // A change that has not had its effect is no safer for that, so its countdown goes on.
    if (change && this.#entry(id).outcome === "succeeded") {
      this.#deps.audit.report(id, change);
    }
    return { ...this.#entry(id), secret };
  }

  async close(): Promise<void> {
    this.#closing.abort();
    const wereActive = this.schedule.ids;
    await this.schedule.close();
    // The front is given a moment to check the runs that have just ended, and to tell who started them.
    await this.#tickets.released(
      wereActive.filter((id) => !this.schedule.get(id)),
    );
  }

  #entry(id: string): Run {
    const run = this.#deps.audit.get(id);
    if (!run) throw noSuchRun(id);
    return run;
  }

  /** Gives the means to log a request as its sender's, within their quota. */
  async #loggerFor(
    about: About,
  ): Promise<
    {
      user: string;
      add(
        fields: Pick<NewRun, "outcome" | "problem" | "steps">,
        extras?: Parameters<Machinery["audit"]["add"]>[1],
      ): Run;
    }
  > {
    const { token, plugin, task, title, titles, mark, subject, undoes } = about;
    if (this.#tickets.runOf(token)) {
      throw new Problem("forbidden", "A run's ticket cannot start another run");
    }
    const { rights, address } = await this.#deps.sessions.actor(token);
    const entry = {
      user: rights.name,
      address,
      plugin,
      task,
      title,
      titles,
      mark,
      subject,
      undoes,
    };
    return {
      user: rights.name,
      add: (fields, extras) => {
        requireRoomInLog(rights, this.#deps);
        this.#deps.onOwner(rights.name);
        return this.#deps.audit.add({ ...entry, ...fields }, extras);
      },
    };
  }

  /** `request` carries the run's ticket, since the session that it came from may end at any time. */
  #launch(
    run: Run,
    { request, ready }: { request: RunRequest; ready: Ready },
  ): void {
    const { id, plugin } = run;
    const { plan } = ready;
    const { target, lookWith, sessions } = this.#deps;
    const around: AroundStep = (step, perform) =>
      target.sharesAccounts && setsPasswordOf(run.user, step)
        ? sessions.settingPassword(request.token, perform)
        : perform();
    const eyes = { target, query: lookWith(plugin) };
    const refresh = (): Promise<Ready> => this.#refresh(id, { request, ready });
    this.schedule.add(
      { id, plugin, parallel: isParallel(plan) },
      async (active) => {
        await takeTurn(run, {
          ...this.#deps,
          eyes,
          active,
          plan,
          refresh,
          around,
        });
        const secret = active.runner?.madeSecrets.join("\n");
        this.#tickets.attach(request.token, secret || undefined);
      },
    );
    this.#tickets.add(request.token, {
      id,
      ended: this.schedule.get(id)?.ended,
    });
  }

  /** If one of the plugin's runs has ended since a plan was made, makes it again and checks it again. */
  async #refresh(
    id: string,
    { request, ready }: { request: RunRequest; ready: Ready },
  ): Promise<Ready> {
    const { plan } = ready;
    const { token: ticket, plugin, planned, digest, undoes } = request;
    if (!planned || !this.schedule.hasEndedSince(plugin, planned.runsEnded)) {
      return ready;
    }
    const again = await this.#deps.replan({
      planId: planned.planId,
      ticket,
      active: this.schedule.ids,
    });
    // An undo's steps come from the log, whatever the front says.
    const { steps, subject } = undoes || !again ? request : again;
    const freshly = await this.#approvals.toRun({ ...request, steps });
    const fresh = freshly.plan;
    requireSameAccounts(plan.identified, fresh.identified);
    this.#approvals.requireConfirmed(fresh, { digest, undoes, by: id });
    // It has not waited for the plugin's other runs, which these commands would have had to.
    if (isParallel(plan) && !isParallel(fresh)) throw planChanged();
    this.#deps.audit.replan(id, { ...logged(fresh), subject });
    return freshly;
  }
}

function noSuchRun(id: string): Problem {
  return new Problem("notFound", `There is no run ${id}`);
}
