import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  type PasskeyQuestion,
  PasskeyVerdict,
} from "../../shared/messages/factors.ts";
import { Confined } from "../confinement/confined.ts";
import type { Place, Stage } from "../confinement/stage.ts";
import { log } from "../os/log.ts";

const CHECK_MS = 30_000;

export type CheckPasskey = (
  question: PasskeyQuestion,
) => Promise<PasskeyVerdict>;

/** Gives a function that has each response checked by a new process, which has a uid of its own and no permissions. */
export function passkeyChecker(stage: Stage): CheckPasskey {
  let place: Place | undefined;
  return async (question) => {
    let verdict: PasskeyVerdict | undefined;
    const checker = new Confined({
      runtime: stage.runtimeNamed("tb-passkeys"),
      place: place ??= await stage.placeForPasskeys(),
      before: [],
      after: [],
      args: [stage.passkeyChecker],
      onLine: (line) => void (verdict = PasskeyVerdict.parse(JSON.parse(line))),
      onLog: log,
    });
    const timer = setTimeout(() => checker.kill("it gave no answer"), CHECK_MS);
    checker.send(JSON.stringify(question));
    const reason = await checker.exited;
    clearTimeout(timer);
    if (verdict) return verdict;
    throw new Problem("unavailable", `Cannot check the passkey: ${reason}`);
  };
}
