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
import { accountOf } from "../identities/name_service.ts";

const POLL_MS = 200;
const KEPT_CHARS = 16 * 1024;

async function runStep(
  { shown, program, okExitCodes, timeoutSeconds }: RevertStep,
): Promise<RunStep> {
  // Only the broker can change its own state, which it does when it logs this result.
  if (isBuiltIn(program.argv[0])) return { ...shown, state: "waiting" };
  let output = "";
  const exitCode = await execute(program, {
    signal: AbortSignal.timeout(timeoutSeconds * 1000),
    onOutput: (text) => output = (output + text).slice(-KEPT_CHARS),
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
  const started = new Date().toISOString();
  const local = new LocalAccounts(claimed.accounts.prefix);
  const [gone] =
    Object.entries(claimed.accounts.ids).find(([key, id]) =>
      local.idOf(...accountOf(key)) !== id
    ) ?? [];
  const steps = gone
    ? claimed.steps.map(({ shown }): RunStep => ({
      ...shown,
      state: "skipped",
    }))
    : await Array.fromAsync(claimed.steps, runStep);
  const refusal = gone &&
    `The ${gone} that this run was for has been deleted or renamed since`;
  writeJson(
    `${path}.result`,
    {
      started,
      finished: new Date().toISOString(),
      steps,
      refusal,
    } satisfies Result,
  );
  rmSync(`${path}.reverting`);
}

/** Later changes that are still on probation and build on this one. They must be reverted first. */
function laterCases(folder: string, first: Case): Case[] {
  const filesOf = ({ steps }: Case): Set<string> =>
    new Set(steps.flatMap(({ shown }) => shown.file?.path ?? []));
  const since = ({ countdown }: Case): number => countdown?.since ?? 0;
  return idsWith(folder, ".json").flatMap((id) =>
    readJson<Case>(`${folder}/${id}.json`) ?? []
  )
    .filter((other) =>
      other.id !== first.id && first.countdown && since(other) > since(first)
    )
    .filter((other) =>
      (other.plugin === first.plugin && other.user === first.user) ||
      !filesOf(other).isDisjointFrom(filesOf(first))
    )
    .sort((a, b) => since(b) - since(a));
}

export async function guard(folder: string, id: string): Promise<void> {
  const path = `${folder}/${id}`;
  writeFileSync(`${path}.guard`, processMark(Deno.pid), { mode: 0o600 });
  for (
    let waiting;
    (waiting = readJson<Case>(`${path}.json`));
    await sleep(POLL_MS)
  ) {
    const { countdown, boot, broker, seconds } = waiting;
    const isDue = boot !== bootId() || existsSync(`${path}.now`) ||
      (countdown && uptime() >= countdown.dueAt);
    if (isDue) break;
    if (!countdown && !isAlive(broker)) {
      // The broker died during the run, and so never started the countdown.
      writeJson(`${path}.json`, {
        ...waiting,
        countdown: { dueAt: uptime() + seconds, since: Date.now() },
      });
    }
  }
  const due = readJson<Case>(`${path}.json`) ??
    readJson<Case>(`${path}.reverting`);
  if (due) {
    using lock = Deno.openSync(`${folder}/lock`, {
      create: true,
      write: true,
      mode: 0o600,
    });
    await lock.lock(true);
    const isStillDue = existsSync(`${path}.json`) ||
      existsSync(`${path}.reverting`);
    for (const one of isStillDue ? [...laterCases(folder, due), due] : []) {
      await revert(folder, one.id);
    }
  }
  rmSync(`${path}.guard`, { force: true });
}
