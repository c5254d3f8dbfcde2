import type { brokerCalls } from "../../shared/messages/broker_calls.ts";
import type { Handlers } from "../../shared/pipes/peer.ts";
import type { Audit } from "../database/audit.ts";
import { startJob } from "../runs/job.ts";
import { missingPrograms } from "../plugin_store/missing_programs.ts";
import type { Plugins } from "../plugin_store/plugins.ts";
import type { RunQuery } from "./query.ts";
import { maySee, type Runs } from "../runs/runs.ts";
import type { Sessions } from "../sessions/sessions.ts";
import type { SignIn } from "../sessions/sign_in.ts";
import { own } from "../../shared/basics/own.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Probations } from "../runs/probations.ts";
import type { Enrolment } from "../sessions/enrolment.ts";
import { toWire, type WireProblem } from "../../shared/messages/values.ts";

/** A FrontProcess adds the calls about its own sandboxes. */
export type FrontHandlers = Omit<
  Handlers<typeof brokerCalls>,
  "startSandbox" | "stopSandbox"
>;

interface Parts {
  readonly audit: Audit;
  readonly runs: Runs;
  readonly probations: Probations;
  readonly sessions: Sessions;
  readonly signIn: SignIn;
  readonly enrolment: Enrolment;
  readonly runQuery: RunQuery;
  readonly plugins: Plugins;
  readonly allowDispatcher: boolean;
}

/** Everything that the front can ask of the broker. */
export function frontHandlers(parts: Parts): FrontHandlers {
  const {
    audit,
    runs,
    probations,
    sessions,
    signIn,
    enrolment,
    runQuery,
    plugins,
  } = parts;
  /** Marks a call that changes something, which a read-only token may not make. */
  const changing = <Request extends { token: string }, Result>(
    handle: (request: Request) => Promise<Result>,
    onRefusal?: (request: Request, problem: WireProblem) => Promise<void>,
  ) =>
  async (request: Request): Promise<Result> => {
    if ((await sessions.actor(request.token)).readOnly) {
      const problem = new Problem("forbidden", "This token is read-only");
      await onRefusal?.(request, toWire(problem));
      throw problem;
    }
    return handle(request);
  };
  return {
    signIn: async (request) => ({ token: await signIn.withPassword(request) }),
    makeChallenge: () => ({ challenge: signIn.makeChallenge() }),
    signInWithKey: async (request) => ({
      token: await signIn.withKey(request),
    }),
    converse: (request) => signIn.converse(request),
    makePasskeyChallenge: () => ({ challenge: signIn.makePasskeyChallenge() }),
    signInWithPasskey: async (request) => ({
      token: await signIn.withPasskey(request),
    }),
    signInWithToken: async (request) => ({
      token: await signIn.withToken(request),
    }),
    redeemLink: async (request) => ({ token: await signIn.withLink(request) }),
    makeLink: async ({ localKey, user }) => ({
      secret: await signIn.makeLinkFor(localKey, user),
    }),
    factors: (request) => enrolment.answer(request),
    session: async ({ token, renew }) => {
      const { sessionId, rights } = await sessions.actor(token, { renew });
      return { id: sessionId, rights, runsEnded: runs.schedule.runsEnded };
    },
    enrolling: ({ token }) =>
      sessions.personal(token).then(
        ({ who }) => who.mustEnrol ? who.name : null,
        () => null,
      ),
    signOut: ({ token }) => sessions.close(token),

    query: async ({ token, plugin, name, params }) => {
      const { rights } = await sessions.actor(token, { renew: false });
      // Every other query is for the plugin alone, whose sandbox asks the broker directly.
      const { privilege, asViewer } =
        own(plugins.get(plugin).manifest.permissions.queries, name) ?? {};
      if (!privilege && !asViewer) {
        throw new Problem(
          "forbidden",
          `The query ${name} of ${plugin} is not one that runs for a person`,
        );
      }
      return runQuery(plugins.get(plugin), { name, params, rights });
    },
    missingPrograms: ({ plugin }) =>
      missingPrograms(plugins.get(plugin).manifest),
    denied: ({ plugin, attempt }) => plugins.get(plugin).health.denied(attempt),
    preview: (request) => runs.preview(request),
    run: changing(
      (request) => runs.start(request),
      (request, problem) => runs.refuse({ ...request, problem }),
    ),
    refuse: (request) => runs.refuse(request),
    startJob: changing((job) => startJob(job, parts)),
    previewUndo: (name) => runs.previewUndo(name),
    undo: changing((request) => runs.undo(request)),
    cancel: changing((name) => runs.cancel(name)),
    getRun: (name) => runs.get(name),
    findRun: async ({ token, requestId }) =>
      audit.findRequest((await sessions.actor(token)).rights.name, requestId) ??
        null,
    keep: changing(async ({ connected, ...name }) => {
      const { rights } = await sessions.actor(name.token);
      probations.keep(await runs.get(name), { by: rights.name, connected });
    }),
    revert: changing(async (name) => {
      const { rights } = await sessions.actor(name.token);
      return runs.get({
        ...name,
        id: await probations.revert(await runs.get(name), rights.name),
      });
    }),
    async pending({ token }) {
      const { rights } = await sessions.actor(token, { renew: false });
      return probations.pending().filter(({ run }) => maySee(rights, run)).map((
        { run: _, ...pending },
      ) => pending);
    },
    awaitRun: (name) => runs.ended(name),
    settleRun: (settlement) => runs.settle(settlement),
  };
}
