// A guard waits beside one change that is on probation, and reverts it when its time is up. It needs
// neither the broker nor the database, so the revert happens whatever has become of those.
import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { RunStep } from "../../shared/messages/run.ts";
import { LocalAccounts } from "../identities/local_accounts.ts";
import { execute } from "../programs/execute.ts";
import {
  bootId,
  type Case,
  idsWith,
  isAlive,
  processMark,
  readJson,
  type Result,
  type RevertStep,
  uptime,
  writeJson,
} from "./probation_files.ts";
import { holdInUse } from "./jobs.ts";
import { isStepRunning, outlastStep, StepNote } from "./running_step.ts";
import { accountOf } from "../identities/name_service.ts";

const POLL_MS = 200;
/** How long a revert waits for a run that has not ended: its own, or a later one that builds on it. */
const LATER_RUN_MS = 30_000;
const KEPT_CHARS = 16 * 1024;

async function runStep(
  path: string,
  { shown, program, okExitCodes, timeoutSeconds }: RevertStep,
): Promise<RunStep> {
  // Only the broker can change its own state, which it does when it logs this result.
  if (isBuiltIn(program.argv[0])) return { ...shown, state: "waiting" };
  let output = "";
  using note = new StepNote(path, { seconds: timeoutSeconds, killable: false });
  const exitCode = await execute(program, {
    signal: AbortSignal.timeout(timeoutSeconds * 1000),
    onOutput: (text) => output = (output + text).slice(-KEPT_CHARS),
    beforeStart: (pid) => note.write(pid),
  }).catch((error) => (output = Problem.from(error).message, -1));
  return {
    ...shown,
    state: okExitCodes.includes(exitCode) ? "done" : "failed",
    exitCode,
    output,
  };
}

/** Every step is tried even if one fails, because someone may be locked out until the last has run. */
async function revert(folder: string, id: string): Promise<void> {
  const path = `${folder}/${id}`;
  try {
    renameSync(`${path}.json`, `${path}.reverting`);
  } catch {
    // It has just been kept, or an earlier guard claimed it and was killed.
  }
  const claimed = readJson<Case>(`${path}.reverting`);
  if (!claimed) return;
  // An earlier guard may have left a step running.
  await outlastStep(path);
  const started = new Date().toISOString();
  const { ids, prefix } = claimed.accounts;
  const local = new LocalAccounts(prefix);
  const steps = [...claimed.tried ?? []];
  // A revert that is taken up again may have changed the accounts itself.
  const gone = [
    ...readJson<string[]>(`${path}.gone`) ?? [],
    ...Object.keys(ids).filter((key) =>
      steps.length === 0 && local.idOf(...accountOf(key)) !== ids[key]
    ),
  ];
  if (gone.length > 0) writeJson(`${path}.gone`, gone);
  for (const step of claimed.steps.slice(steps.length)) {
    const isSkipped = step.accounts.some((key) => gone.includes(key));
    steps.push(
      isSkipped
        ? { ...step.shown, state: "skipped" }
        : await runStep(path, step),
    );
    try {
      writeJson(`${path}.reverting`, { ...claimed, tried: steps });
    } catch {
      // A full disk must not stop the revert.
    }
  }
  const refusal = gone[0]
    ? `The ${gone[0]} that this run was for has been deleted or renamed since`
    : claimed.isPartial
    ? "A step stands, because it did not print what its inverse needs"
    : undefined;
  const finished = new Date().toISOString();
  writeJson(
    `${path}.result`,
    { started, finished, steps, refusal } satisfies Result,
  );
  rmSync(`${path}.reverting`);
}

const caseAt = (path: string): Case | undefined =>
  readJson(`${path}.json`) ?? readJson(`${path}.reverting`);

/** Later changes that are still on probation and build on this one, the newest first. */
function laterCases(folder: string, first: Case): Case[] {
  const filesOf = ({ steps }: Case): Set<string> =>
    new Set(steps.flatMap(({ shown }) => shown.file?.path ?? []));
  const since = ({ countdown }: Case): number =>
    countdown?.since ?? Number.MAX_SAFE_INTEGER;
  return [".json", ".reverting"].flatMap((ending) => idsWith(folder, ending))
    .flatMap((id) => caseAt(`${folder}/${id}`) ?? [])
    .filter((other) => since(other) > since(first))
    .filter((other) =>
      (other.plugin === first.plugin && other.user === first.user) ||
      !filesOf(other).isDisjointFrom(filesOf(first))
    )
    .sort((a, b) => since(b) - since(a));
}

/** Reverts a change after those that build on it. Unrelated reverts do not wait for each other. */
async function revertInOrder(folder: string, due: Case): Promise<void> {
  const isUnderWay = ({ id, countdown, broker }: Case): boolean =>
    !countdown && (isAlive(broker) || isStepRunning(`${folder}/${id}`));
  // `tickbird revert` may come during the run. Its step is stopped, and a live broker then rolls it back.
  if (existsSync(`${folder}/${due.id}.json`) && !due.countdown) {
    await outlastStep(`${folder}/${due.id}`, { isUrgent: () => true });
  }
  const mustWait = (): boolean =>
    [caseAt(`${folder}/${due.id}`) ?? [], laterCases(folder, due)].flat()
      .some(isUnderWay);
  const end = performance.now() + LATER_RUN_MS;
  while (mustWait() && performance.now() < end) {
    await sleep(POLL_MS);
  }
  if (!caseAt(`${folder}/${due.id}`)) return;
  const later = laterCases(folder, due).filter((one) => !isUnderWay(one));
  for (const { id } of [...later, due]) {
    const path = `${folder}/${id}.lock`;
    using lock = Deno.openSync(path, {
      create: true,
      write: true,
      mode: 0o600,
    });
    await lock.lock(true);
    await revert(folder, id);
    rmSync(path, { force: true });
  }
}

/** Starts the countdown of a run whose broker has died, once the step that it left has ended. */
async function takeOver(path: string): Promise<void> {
  const isUrgent = (): boolean => existsSync(`${path}.now`);
  await outlastStep(path, { isUrgent });
  const waiting = readJson<Case>(`${path}.json`);
  // Another guard may be claiming an urgent case, which must then not be written anew.
  if (!waiting || waiting.countdown || isUrgent()) return;
  rmSync(`${path}.step`, { force: true });
  writeJson(`${path}.json`, {
    ...waiting,
    countdown: { dueAt: uptime() + waiting.seconds, since: Date.now() },
  });
}

export async function guard(folder: string, id: string): Promise<void> {
  const path = `${folder}/${id}`;
  using _script = holdInUse(import.meta.filename ?? "");
  writeFileSync(`${path}.guard`, processMark(Deno.pid), { mode: 0o600 });
  for (
    let waiting;
    (waiting = readJson<Case>(`${path}.json`));
    await sleep(POLL_MS)
  ) {
    const { countdown, boot, broker } = waiting;
    const isDue = boot !== bootId() || existsSync(`${path}.now`) ||
      (countdown && uptime() >= countdown.dueAt);
    if (isDue) break;
    if (!countdown && !isAlive(broker)) await takeOver(path);
  }
  const due = caseAt(path);
  if (due) await revertInOrder(folder, due);
  rmSync(`${path}.guard`, { force: true });
}
