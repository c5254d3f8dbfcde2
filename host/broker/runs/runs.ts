import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type {
  CommandCall,
  PlanStep,
  Preview,
  Run,
} from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { NewRun } from "../database/audit.ts";
import { Execution, type Machinery } from "./execution.ts";
import type { Grants } from "../rights/grants.ts";
import { log } from "../os/log.ts";
import { partsOf } from "../invocations/param_value.ts";
import { type ApprovedPlan, approvePlan } from "./plan.ts";
import { KeyedQueue } from "../os/queue.ts";
import type { Sessions } from "../sessions/sessions.ts";
import type { SignIn } from "../sessions/sign_in.ts";
import { requireUndoable } from "./undoable.ts";

interface Dependencies extends Machinery {
  readonly sessions: Sessions;
  readonly signIn: SignIn;
  readonly grants: Grants;
  readonly manifestOf: (plugin: string) => Manifest;
}

interface PlanRequest {
  readonly token: string;
  readonly plugin: string;
  readonly steps: readonly PlanStep[];
  readonly undoes?: string;
  /** Stands in for the plugin's manifest. Only the broker's own code can give one. */
  readonly manifest?: Manifest;
}

type About =
  & Pick<
    NewRun,
    "plugin" | "task" | "title" | "titles" | "mark" | "subject" | "undoes"
  >
  & { token: string };
type Confirmation = { readonly digest?: string; readonly requestId?: string };
type RunName = { readonly token: string; readonly id: string };

/** Previews, starts, cancels and undoes runs. */
export class Runs {
  readonly #deps: Dependencies;
  readonly #queue = new KeyedQueue();
  readonly #active = new Map<
    string,
    { execution: Execution; ended: Promise<void> }
  >();
  #closing = false;

  constructor(dependencies: Dependencies) {
    this.#deps = dependencies;
  }

  async preview(request: PlanRequest): Promise<Preview> {
    return (await this.#approve(request)).preview;
  }

  async start(request: PlanRequest & About & Confirmation): Promise<Run> {
    const { audit } = this.#deps;
    const { digest, requestId, undoes } = request;
    const entry = await this.#entryFor(request);
    const plan = await this.#approveToRun(request).catch(Problem.from);

    // From here to the entry nothing waits, so two equal requests cannot both pass.
    const earlier = requestId !== undefined &&
      audit.findRequest(entry.user, requestId);
    if (earlier) return earlier;
    if (plan instanceof Problem) {
      audit.add({ ...entry, outcome: "refused", problem: toWire(plan) });
      throw plan;
    }
    if (digest !== undefined && digest !== plan.preview.digest) {
      const sentence =
        "The commands have changed since the preview; look at them again";
      throw new Problem("conflict", sentence, {
        field: "digest",
        phrase: ["planChanged"],
      });
    }
    if (this.#closing) {
      throw new Problem("unavailable", "The server is shutting down");
    }
    if (undoes) requireUndoable(audit.get(undoes), audit);
    const steps = plan.steps.map(({ shown }) => ({
      ...shown,
      state: "waiting" as const,
    }));
    const run = audit.add({ ...entry, outcome: "running", steps }, {
      ...plan,
      requestId,
    });
    this.#launch(run, { request, plan });
    if (undoes) audit.update(undoes, { undoneBy: run.id });
    return run;
  }

  async refuse(request: About & Pick<NewRun, "problem">): Promise<void> {
    const entry = await this.#entryFor(request);
    this.#deps.audit.add({
      ...entry,
      outcome: "refused",
      problem: request.problem,
    });
  }

  async previewUndo(
    name: RunName,
  ): Promise<Preview & { calls: CommandCall[] }> {
    requireUndoable(await this.get(name), this.#deps.audit);
    const request = await this.#undoRequest(name);
    return { ...await this.preview(request), calls: [...request.steps] };
  }

  async undo(request: RunName & Confirmation): Promise<Run> {
    return this.start({ ...request, ...await this.#undoRequest(request) });
  }

  async cancel(name: RunName): Promise<void> {
    this.#active.get((await this.get(name)).id)?.execution.cancel();
  }

  /** People see their own runs, and administrators all. */
  async get({ token, id }: RunName): Promise<Run> {
    const { rights } = await this.#deps.sessions.actor(token, { renew: false });
    const run = this.#deps.audit.get(id);
    if (!run || !(rights.isAdministrator || run.user === rights.name)) {
      throw noSuchRun(id);
    }
    return this.#active.get(id)?.execution.withLiveOutput(run) ?? run;
  }

  async ended(id: string): Promise<Run> {
    await this.#active.get(id)?.ended;
    const run = this.#deps.audit.get(id);
    if (!run) throw noSuchRun(id);
    return run;
  }

  /** Cancels what can be cancelled, and waits for the rest and for every rollback. */
  async close(): Promise<void> {
    this.#closing = true;
    const active = [...this.#active.values()];
    if (active.length) log("waiting for the running Tasks to stop");
    for (const { execution } of active) execution.cancel();
    await Promise.allSettled(active.map(({ ended }) => ended));
  }

  async #entryFor(about: About): Promise<Omit<NewRun, "outcome">> {
    const { token, plugin, task, title, titles, mark, subject, undoes } = about;
    const { rights, address } = await this.#deps.sessions.actor(token);
    return {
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
  }

  async #approve(
    { token, plugin, steps, undoes, manifest }: PlanRequest,
  ): Promise<ApprovedPlan> {
    const { sessions, grants, target, builtIns, manifestOf } = this.#deps;
    const actor = await sessions.actor(token);
    const authority = { actor, grants, target, builtIns, undoing: !!undoes };
    return approvePlan(steps, {
      ...authority,
      manifest: manifest ?? manifestOf(plugin),
    });
  }

  async #approveToRun(request: PlanRequest): Promise<ApprovedPlan> {
    const plan = await this.#approve(request);
    const runsPrograms = plan.steps.some(({ shown }) =>
      !isBuiltIn(shown.argv[0])
    );
    if (runsPrograms) this.#deps.target.requireChangeable();
    for (const { command, call } of plan.steps) {
      const [password] = partsOf(call.params[command.confirmWith ?? ""]);
      if (password === undefined) continue;
      await this.#deps.signIn.confirm(
        await this.#deps.sessions.actor(request.token),
        password,
      );
    }
    return plan;
  }

  #launch(
    run: Run,
    { request, plan }: { request: PlanRequest; plan: ApprovedPlan },
  ): void {
    const execution = new Execution(run.id, {
      ...this.#deps,
      plan: plan.steps,
    });
    const key = plan.steps.every(({ command }) => command.parallel)
      ? run.id
      : run.plugin;
    // While a run waits its turn, rights can be revoked and names can be taken.
    const waits = this.#queue.isBusy(key);
    const recheck = (): Promise<unknown> =>
      waits ? this.#approve(request) : Promise.resolve();
    const ended = this.#queue.run(key, () => execution.perform(recheck))
      .finally(() => this.#active.delete(run.id));
    ended.catch((error) =>
      log(`run ${run.id} stopped: ${Problem.from(error).message}`)
    );
    this.#active.set(run.id, { execution, ended });
  }

  async #undoRequest(name: RunName): Promise<PlanRequest & About> {
    const { id, plugin, task, title, titles, subject } = await this.get(name);
    const steps = this.#deps.audit.inverseOf(id) ?? [];
    const opposite = {
      added: "removed",
      removed: "added",
      changed: "changed",
    } as const;
    const reversed = subject &&
      {
        ...subject,
        note: undefined,
        event: subject.event && opposite[subject.event],
      };
    return {
      token: name.token,
      plugin,
      task,
      title,
      titles,
      subject: reversed,
      steps,
      undoes: id,
    };
  }
}

function noSuchRun(id: string): Problem {
  return new Problem("notFound", `There is no run ${id}`);
}
