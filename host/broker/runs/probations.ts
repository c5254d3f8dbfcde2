// Changes that are reverted unless someone keeps them. A guard process does the reverting; this file
// tells the guards what to do, and logs what they have done.
import { spawn } from "node:child_process";
import { existsSync, rmSync, unlinkSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Pending, Run, RunStep } from "../../shared/messages/run.ts";
import { toWire } from "../../shared/messages/values.ts";
import type { Audit, Texts } from "../database/audit.ts";
import { readOrEmpty } from "../files/read_folder.ts";
import type { Watchers } from "../files/watchers.ts";
import type { Helper } from "../helpers/jobs.ts";
import {
  bootId,
  type Case,
  idsWith,
  isAlive,
  PROBATION_FOLDER,
  processMark,
  readJson,
  type Result,
  syncFolderOf,
  uptime,
  writeJson,
} from "../helpers/probation_files.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { log } from "../os/log.ts";
import { newSecret } from "../os/secret.ts";
import type { ApprovedCall } from "../plans/approved.ts";
import { type BuiltIns, runBuiltIn } from "../plans/built_ins.ts";
import { undoOf } from "../plans/undoable.ts";
import { inOwnSession, PATH } from "../programs/own_session.ts";
import type { Scopes } from "../programs/scopes.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import type { Target } from "../target/target.ts";
import { DEFAULT_TIMEOUT_SECONDS, explain } from "./step_runner.ts";
import { accountOf } from "../identities/name_service.ts";

/** How often the guards are looked after, while there are any. */
const ROUND_MS = 2000;
const GUARD_START_MS = 20_000;
const POLL_MS = 20;

interface Dependencies {
  readonly audit: Audit;
  readonly builtIns: BuiltIns;
  readonly helper: Helper;
  readonly scopes: Scopes;
  readonly target: Target;
  readonly lifetimes: Lifetimes;
  readonly watchers: Watchers;
  readonly stateFolder: string;
}

const notPending = (): Problem =>
  new Problem(
    "conflict",
    "This run is not waiting to be kept: it has been kept or reverted",
    { phrase: ["notPending"] },
  );

export class Probations implements AsyncDisposable {
  readonly #deps: Dependencies;
  readonly #folder: string;
  readonly #watches = new DisposableStack();
  /** The guards that are being started. */
  readonly #starting = new Map<string, Promise<void>>();
  #round: Promise<void> = Promise.resolve();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(dependencies: Dependencies) {
    const { stateFolder, watchers, lifetimes } = this.#deps = dependencies;
    this.#folder = `${stateFolder}/${PROBATION_FOLDER}`;
    Deno.mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    for (const path of [this.#folder, ...lifetimes.files]) {
      this.#watches.use(watchers.watch(path, () => void this.#makeRound()));
    }
    void this.#makeRound();
  }

  /** Puts on disk how to revert a run so far, and sees to it that a guard is waiting. */
  async arm(
    run: Run,
    { seconds, calls }: { seconds: number; calls: readonly ApprovedCall[] },
  ): Promise<void> {
    const { id, user, plugin } = run;
    const steps = await Array.fromAsync(
      calls,
      async ({ shown, command, program }) => ({
        shown,
        program: await program(),
        okExitCodes: command.okExitCodes,
        timeoutSeconds: command.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
      }),
    );
    const accounts = { prefix: this.#deps.target.prefix, ids: {} };
    const isFirst = !this.#case(id);
    this.#write({
      id,
      user,
      plugin,
      seconds,
      steps,
      accounts,
      boot: bootId(),
      broker: processMark(Deno.pid),
    });
    if (isFirst) {
      this.#deps.audit.update(id, { probation: { seconds, state: "pending" } });
    }
    await this.#ensureGuard(id);
  }

  startCountdown(id: string): void {
    const waiting = this.#case(id);
    if (!waiting) return;
    const local = new LocalAccounts(waiting.accounts.prefix);
    const ids = Object.keys(this.#deps.audit.extra(id, "touched")?.after ?? {})
      .flatMap((key) => {
        const found = local.idOf(...accountOf(key));
        return found === undefined ? [] : [[key, found]];
      });
    this.#write({
      ...waiting,
      accounts: { ...waiting.accounts, ids: Object.fromEntries(ids) },
      countdown: { dueAt: uptime() + waiting.seconds, since: Date.now() },
    });
  }

  /** Calls the revert off, because the run has been rolled back or undone. */
  disarm(id: string): void {
    if (this.#claim(id)) this.#deps.audit.report(id, { probation: null });
  }

  /** `connected` is when the asking connection was made. One from before the change proves nothing. */
  keep(
    { id, probation }: Run,
    { by, connected }: { by: string; connected: number },
  ): void {
    if (probation?.state === "kept") return;
    const waiting = this.#case(id);
    if (!probation || !waiting) throw notPending();
    if (!waiting.countdown || connected < waiting.countdown.since) {
      throw new Problem(
        "conflict",
        "A change is kept only over a connection that was made after it; connect again",
      );
    }
    if (!this.#claim(id)) throw notPending();
    this.#deps.audit.report(id, {
      probation: { ...probation, state: "kept", by },
    });
  }

  /** Ends the countdown now, and gives the id of the run that reverted the change. */
  async revert({ id, probation }: Run, by: string): Promise<string> {
    const { audit } = this.#deps;
    if (!probation || !this.#case(id)?.countdown) throw notPending();
    audit.report(id, { probation: { ...probation, by } });
    writeFileSync(`${this.#folder}/${id}.now`, "");
    while (audit.get(id)?.probation?.state === "pending") await sleep(POLL_MS);
    const { undoneBy } = audit.get(id) ?? {};
    if (!undoneBy) throw notPending();
    return undoneBy;
  }

  pending(): (Pending & { run: Run })[] {
    return idsWith(this.#folder, ".json").flatMap((id) => {
      const [run, countdown] = [
        this.#deps.audit.get(id),
        this.#case(id)?.countdown,
      ];
      if (!run || !countdown) return [];
      const { task, title, undoes, subject } = run;
      const secondsLeft = Math.max(0, countdown.dueAt - uptime());
      return {
        run,
        id,
        task,
        title,
        undoes,
        selectors: subject?.selectors ?? [],
        secondsLeft,
      };
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#watches.dispose();
    await this.#round;
    clearTimeout(this.#timer);
  }

  #case(id: string): Case | undefined {
    return readJson(`${this.#folder}/${id}.json`);
  }

  #write(waiting: Case): void {
    writeJson(`${this.#folder}/${waiting.id}.json`, waiting);
  }

  /** Takes a case away from its guard. This fails if the guard has taken it first. */
  #claim(id: string): boolean {
    try {
      unlinkSync(`${this.#folder}/${id}.json`);
    } catch {
      return false;
    }
    rmSync(`${this.#folder}/${id}.now`, { force: true });
    syncFolderOf(`${this.#folder}/${id}`);
    return true;
  }

  #ensureGuard(id: string): Promise<void> {
    const isWaiting = (): boolean =>
      isAlive(readOrEmpty(`${this.#folder}/${id}.guard`));
    const isOver = (): boolean =>
      ![".json", ".reverting"].some((ending) =>
        existsSync(`${this.#folder}/${id}${ending}`)
      );
    const start = async (): Promise<void> => {
      const { helper, scopes } = this.#deps;
      const { argv, env } = helper.guarding(this.#folder, id);
      const scope = await scopes.wordsFor(`${id}-guard-${newSecret(2)}`, {
        killable: true,
        hasSecrets: false,
      });
      spawn(...inOwnSession([...scope, ...argv]), {
        env: { ...env, PATH },
        cwd: "/",
        stdio: "ignore",
      })
        .on("error", () => {}).unref();
      for (
        const end = performance.now() + GUARD_START_MS;
        !isWaiting() && !isOver();
        await sleep(POLL_MS)
      ) {
        if (performance.now() > end) {
          throw new Problem(
            "unavailable",
            "The process that would revert this change did not start",
          );
        }
      }
    };
    if (isWaiting()) return Promise.resolve();
    return this.#starting.getOrInsertComputed(
      id,
      () => start().finally(() => this.#starting.delete(id)),
    );
  }

  /** Logs what guards have done, and replaces any that has been killed, as all are by a reboot. */
  #makeRound(): Promise<void> {
    return this.#round = this.#round.then(async () => {
      if (this.#watches.disposed) return;
      clearTimeout(this.#timer);
      const open = [".json", ".reverting", ".result"].flatMap((ending) =>
        idsWith(this.#folder, ending)
      );
      if (open.length > 0) {
        this.#timer = setTimeout(() => void this.#makeRound(), ROUND_MS);
      }
      for (const id of open) {
        const result = readJson<Result>(`${this.#folder}/${id}.result`);
        if (result) await this.#logRevert(id, result);
        else await this.#refuseNamesakes(id).then(() => this.#ensureGuard(id));
      }
    }).catch((error) =>
      log(
        `cannot look after the changes on probation: ${
          Problem.from(error).message
        }`,
      )
    );
  }

  /** A guard can compare only ids. The broker also knows of a namesake that has the same id. */
  async #refuseNamesakes(id: string): Promise<void> {
    const { audit, lifetimes } = this.#deps;
    const identify = lifetimes.identifier();
    for (
      const [key, identity] of Object.entries(
        audit.extra(id, "touched")?.after ?? {},
      )
    ) {
      const now = await identify(...accountOf(key));
      if (
        !identity || now === identity || !this.#case(id)?.countdown ||
        !this.#claim(id)
      ) continue;
      const time = new Date().toISOString();
      const refusal =
        `The ${key} that this run was for has been deleted or renamed since`;
      return this.#logRevert(id, {
        started: time,
        finished: time,
        steps: [],
        refusal,
      });
    }
  }

  async #logRevert(
    id: string,
    { started, finished, steps: tried, refusal }: Result,
  ): Promise<void> {
    const { audit, builtIns } = this.#deps;
    const run = audit.get(id);
    if (run?.probation?.state === "pending") {
      const steps = await Array.fromAsync(
        tried,
        async (step): Promise<RunStep> => {
          if (step.state !== "waiting" || !isBuiltIn(step.argv[0])) return step;
          const { exitCode, stderr: output } = await runBuiltIn(
            builtIns.commands,
            step.argv,
          );
          return {
            ...step,
            exitCode,
            output,
            state: exitCode === 0 ? "done" : "failed",
          };
        },
      );
      const failed = steps.find(({ state }) => state === "failed");
      const problem = refusal
        ? new Problem("conflict", refusal)
        : failed && explain({ shown: failed }, failed);
      const { steps: _, ...about } = undoOf(run, audit);
      const revert = audit.add({
        ...{ ...about, started, finished, steps },
        ...{ user: run.user, address: "countdown" },
        outcome: problem ? "failed" : "succeeded",
        problem: problem && toWire(problem),
      }, { texts: reversedTexts(run, { steps, audit }) });
      audit.report(id, {
        undoneBy: revert.id,
        probation: {
          ...run.probation,
          state: problem ? "revertFailed" : "reverted",
        },
      });
      // Reverting an undo puts the first run back in force.
      if (run.undoes && !problem) audit.report(run.undoes, { undoneBy: null });
      log(
        problem
          ? `run ${id} was not kept, and could not be reverted: ${problem.message}`
          : `run ${id} was not kept, and has been reverted`,
      );
    }
    for (const ending of [".now", ".result"]) {
      rmSync(`${this.#folder}/${id}${ending}`, { force: true });
    }
  }
}

/** The contents for a revert's file steps, which are those of the run's own, the other way round. */
function reversedTexts(
  run: Run,
  { steps, audit }: { steps: readonly RunStep[]; audit: Audit },
): Record<number, Texts> {
  const own = Object.entries(audit.extra(run.id, "texts") ?? {});
  return Object.fromEntries(steps.flatMap(({ file }, position) => {
    const index = own.findLastIndex(([at]) =>
      run.steps[+at]?.file?.path === file?.path
    );
    const [[, texts] = []] = index < 0 ? [] : own.splice(index, 1);
    return texts
      ? [[position, { ...texts, before: texts.after, after: texts.before }]]
      : [];
  }));
}
