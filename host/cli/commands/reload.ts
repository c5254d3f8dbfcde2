import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isWithin } from "../../shared/basics/within.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { defineCommand } from "../console/command.ts";
import { findLocalServer } from "../places/local_server.ts";
import { defaultStateFolder } from "../places/paths.ts";

const ANSWER_MS = 60_000;
const POLL_MS = 50;

/** After a crash the record remains, and its pid may be another program's, which SIGHUP would end. */
function holdsState(pid: number, state: string): boolean {
  const folder = Deno.realPathSync(state);
  return Deno.readDirSync(`/proc/${pid}/fd`).some(({ name }) => {
    try {
      return isWithin(Deno.readLinkSync(`/proc/${pid}/fd/${name}`), folder);
    } catch {
      // The file has just been closed.
      return false;
    }
  });
}

export const commands = {
  reload: defineCommand({
    summary:
      "Has the local server read its certificate again, and keeps every session.",
    flags: STATE_FLAG,
    notes:
      "It fails if the new certificate is unusable; the server then keeps the previous one. Other settings change at a restart.",
    async run({ state = defaultStateFolder() }) {
      const { pid, reloads } = findLocalServer(state);
      if (!holdsState(pid, state)) {
        throw new Problem("unavailable", `No server is running on ${state}`);
      }
      if (reloads === undefined) {
        throw new Problem(
          "conflict",
          "The server is of an older release, which cannot reload; restart it",
        );
      }
      Deno.kill(pid, "SIGHUP");
      for (const deadline = Date.now() + ANSWER_MS; Date.now() < deadline;) {
        await sleep(POLL_MS);
        const now = findLocalServer(state);
        if (now.pid === pid && now.reloads === reloads) continue;
        if (!now.certificateFault) return;
        throw new Problem(
          "failed",
          `The server keeps its previous certificate. ${now.certificateFault}`,
        );
      }
      throw new Problem("unavailable", "The server does not answer");
    },
  }),
};
