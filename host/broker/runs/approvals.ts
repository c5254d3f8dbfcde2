// Decides whether a requested plan may run, and whether it goes on probation.
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import {
  planChanged,
  type PlanStep,
  type Run,
} from "../../shared/messages/run.ts";
import type { StoredCall } from "../database/audit.ts";
import type { AdminGroups } from "../identities/admin_groups.ts";
import type { Grants } from "../rights/grants.ts";
import type { Sessions } from "../sessions/sessions.ts";
import type { SignIn } from "../sessions/sign_in.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import { type Machinery } from "./step_runner.ts";
import { type Ready } from "./turn.ts";
import {
  examineUndo,
  mayOverwrite,
  requireUndoable,
} from "../plans/undoable.ts";
import type { ApprovedPlan } from "../plans/approved.ts";
import type { Helper } from "../helpers/jobs.ts";
import { Approver } from "../plans/plan.ts";
import { requireProved } from "./own_credentials.ts";

export interface ApprovalParts
  extends Pick<Machinery, "audit" | "builtIns" | "target"> {
  readonly sessions: Sessions;
  readonly signIn: SignIn;
  readonly grants: Grants;
  readonly lifetimes: Lifetimes;
  readonly adminGroups: AdminGroups;
  readonly helper: Helper;
  readonly closed: readonly string[];
  readonly manifestOf: (plugin: string) => Manifest;
}

export interface PlanRequest {
  readonly token: string;
  readonly plugin: string;
  readonly steps: readonly (PlanStep & StoredCall)[];
  readonly undoes?: string;
  /** Stands in for the plugin's manifest. Only the broker's own code can give one. */
  readonly manifest?: Manifest;
}

export interface Confirmation {
  readonly digest?: string;
  readonly requestId?: string;
  readonly probation?: {
    readonly seconds: number;
    readonly isDefault: boolean;
  };
  /** Absent where the steps depend on nothing that could change, as a dispatcher job's do. */
  readonly planned?: { readonly planId: string; readonly runsEnded: number };
}

export class Approvals {
  readonly #deps: ApprovalParts;

  constructor(parts: ApprovalParts) {
    this.#deps = parts;
  }

  async plan(request: PlanRequest): Promise<ApprovedPlan> {
    return (await this.#approverFor(request)).plan(request.steps);
  }

  async #approverFor(
    { token, plugin, undoes, manifest }: PlanRequest,
  ): Promise<Approver> {
    return new Approver({
      ...this.#deps,
      actor: await this.#deps.sessions.actor(token),
      undoing: !!undoes,
      manifest: manifest ?? this.#deps.manifestOf(plugin),
    });
  }

  async toRun(request: PlanRequest & Confirmation): Promise<Ready> {
    const { target } = this.#deps;
    const plan = await this.plan(request);
    const runsPrograms = plan.steps.some(({ shown }) =>
      !isBuiltIn(shown.argv[0])
    );
    if (runsPrograms) target.requireChangeable();
    await requireProved(plan, { ...this.#deps, token: request.token });
    return { plan, probation: await this.#probationFor(plan, request) };
  }

  /** A Task's default gives way where a plan cannot be reverted, but a person's own wish does not. */
  async #probationFor(
    { steps, preview }: ApprovedPlan,
    request: PlanRequest & Confirmation,
  ): Promise<Ready["probation"]> {
    const { probation: { seconds = 0, isDefault = true } = {}, undoes } =
      request;
    if (seconds === 0 || steps.length === 0) return undefined;
    if (preview.undoable) return { seconds };
    const redo = undoes && this.#deps.audit.extra(undoes, "redo");
    if (redo) {
      const approver = await this.#approverFor(request);
      return {
        seconds,
        redo: await Array.fromAsync(redo, (call) => approver.later(call)),
      };
    }
    if (isDefault) return undefined;
    throw new Problem(
      "invalid",
      "This change cannot be undone, so it cannot be reverted after a time",
      { field: "revertAfter" },
    );
  }

  /** Throws unless this is the plan that the person confirmed and, for an undo, the log allows it. */
  requireConfirmed(
    plan: ApprovedPlan,
    { digest, undoes, by }: { digest?: string; undoes?: string; by?: string },
  ): void {
    const { audit } = this.#deps;
    let overwritten: Run | undefined;
    if (undoes) {
      const run = audit.get(undoes);
      requireUndoable(run, audit, by);
      overwritten = examineUndo(run, { undo: plan, audit, by });
    }
    if (digest === digestOfUndo(plan, overwritten)) return;
    if (overwritten) throw mayOverwrite(overwritten);
    if (digest !== undefined) throw planChanged();
  }
}

/** A preview's digest confirms the caution that came with it too, so a newer one must be seen again. */
export function digestOfUndo(
  { preview: { digest } }: ApprovedPlan,
  overwritten: Run | undefined,
): string {
  return overwritten ? `${digest}-${overwritten.id}` : digest;
}
