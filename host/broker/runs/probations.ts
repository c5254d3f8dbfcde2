// Changes that are reverted unless someone keeps them. A guard process does the reverting; this file
// tells the guards what to do, and looks after them.
import { spawn } from "node:child_process";
import { existsSync, rmSync, unlinkSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Pending, Run } from "../../shared/messages/run.ts";
import { accountsIn, identify } from "../plans/touched.ts";
import { logRevert } from "./revert_log.ts";
import type { Audit, Identified } from "../database/audit.ts";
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
import { outlastStep, StepNote } from "../helpers/running_step.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { log } from "../os/log.ts";
import { newSecret } from "../os/secret.ts";
import type { ApprovedCall } from "../plans/approved.ts";
import { type BuiltIns } from "../plans/built_ins.ts";
import { inOwnSession, PATH } from "../programs/own_session.ts";
import type { Scopes } from "../programs/scopes.ts";
import type { Lifetimes } from "../target/lifetimes.ts";
import type { Target } from "../target/target.ts";
import { DEFAULT_TIMEOUT_SECONDS } from "./step_runner.ts";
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

const notEnded = (): Problem =>
  new Problem(
    "conflict",
    "This run has not ended, so it cannot be kept or reverted yet",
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
    { seconds, calls, isPartial }: {
      seconds: number;
      calls: readonly ApprovedCall[];
      isPartial: boolean;
    },
  ): Promise<void> {
    const { id, user, plugin } = run;
    const steps = await Array.fromAsync(
      calls,
      async ({ shown, call, command, program }) => ({
        accounts: accountsIn({ call, command }),
        shown,
        program: await program(),
        okExitCodes: command.okExitCodes,
        timeoutSeconds: command.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
      }),
    );
    const accounts = {
      prefix: this.#deps.target.prefix,
      ids: {},
      identities: {},
    };
    const isFirst = !this.#case(id);
    this.#write({
      id,
      user,
      plugin,
      seconds,
      steps,
      isPartial,
      accounts,
      boot: bootId(),
      broker: processMark(Deno.pid),
    });
    if (isFirst) {
      this.#deps.audit.update(id, { probation: { seconds, state: "pending" } });
    }
    await this.#ensureGuard(id);
  }

  /** The means to tell a run's guard which program to wait for, should this broker die. */
  noteStep(id: string, step: { seconds: number; killable: boolean }): StepNote {
    return new StepNote(`${this.#folder}/${id}`, step);
  }

  /** Waits for the step that an earlier broker left running, and for the guard to start the countdown. */
  async takenOver(id: string, signal: AbortSignal): Promise<void> {
    const isUnderWay = (): boolean => {
      const waiting = this.#case(id);
      return !!waiting && !waiting.countdown;
    };
    if (isUnderWay()) await outlastStep(`${this.#folder}/${id}`, { signal });
    const end = performance.now() + GUARD_START_MS;
    while (isUnderWay() && performance.now() < end) {
      await sleep(POLL_MS, undefined, { signal });
    }
  }

  /** `calls` are those that it was last armed with. */
  async startCountdown(
    id: string,
    calls: readonly ApprovedCall[],
  ): Promise<void> {
    const { lifetimes } = this.#deps;
    const identities: Identified = await identify(calls, lifetimes).catch(
      () => ({}),
    );
    await lifetimes.keep(Object.keys(identities)).catch(() => {});
    const waiting = this.#case(id);
    if (!waiting) return;
    const { prefix } = waiting.accounts;
    const local = new LocalAccounts(prefix);
    const ids = Object.keys(identities).flatMap((key) => {
      const found = local.idOf(...accountOf(key));
      return found === undefined ? [] : [[key, found]];
    });
    this.#write({
      ...waiting,
      accounts: { prefix, identities, ids: Object.fromEntries(ids) },
      countdown: { dueAt: uptime() + waiting.seconds, since: Date.now() },
    });
  }

  /** Calls the revert off, because the run has been rolled back. */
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
    if (!waiting.countdown) throw notEnded();
    if (connected < waiting.countdown.since) {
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
    const waiting = this.#case(id);
    if (!probation || !waiting) throw notPending();
    if (!waiting.countdown) throw notEnded();
    audit.report(id, { probation: { ...probation, by } });
    await this.#noteNamesakes(id);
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
    for (const ending of [".now", ".gone"]) {
      rmSync(`${this.#folder}/${id}${ending}`, { force: true });
    }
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
      await Promise.all(
        [...new Set(open)].map((id) =>
          this.#lookAfter(id).catch((error) =>
            log(
              `cannot look after run ${id}, which is on probation: ${
                Problem.from(error).message
              }`,
            )
          )
        ),
      );
    });
  }

  async #lookAfter(id: string): Promise<void> {
    const path = `${this.#folder}/${id}`;
    const result = readJson<Result>(`${path}.result`);
    if (!result) {
      await this.#noteNamesakes(id).finally(() => this.#ensureGuard(id));
      return;
    }
    await logRevert(id, result, this.#deps);
    for (const ending of [".now", ".gone", ".step", ".result"]) {
      rmSync(path + ending, { force: true });
    }
  }

  /** A guard can compare only ids. The broker also knows of a namesake that has the same id. */
  async #noteNamesakes(id: string): Promise<void> {
    const identityOf = this.#deps.lifetimes.identifier();
    const gone: string[] = [];
    for (
      const [key, then] of Object.entries(
        this.#case(id)?.accounts.identities ?? {},
      )
    ) {
      // An account that cannot be found may be in a directory which this very change has cut off.
      const now = then && await identityOf(...accountOf(key)).catch(() => null);
      if (now && now !== then) gone.push(key);
    }
    const path = `${this.#folder}/${id}.gone`;
    const isNews = gone.join() !== (readJson<string[]>(path) ?? []).join();
    if (isNews && this.#case(id)) writeJson(path, gone);
  }
}
