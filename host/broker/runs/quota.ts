// A full disk stops every Task, so people who are not administrators may add only so much to the log.
import { statfsSync } from "node:fs";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import type { Rights } from "../../shared/messages/rights.ts";
import type { Audit } from "../database/audit.ts";
import { log } from "../os/log.ts";

const MB = 1024 * 1024;
const DAILY = {
  limited: { entries: 500, bytes: 8 * MB },
  delegate: { entries: 10_000, bytes: 64 * MB },
};
/** The last of the disk is kept for administrators: this much, or a tenth of a small disk. */
const RESERVE_BYTES = 256 * MB;

/** Throws unless this person may add an entry. */
export function requireRoomInLog(
  { name, isAdministrator, grants }: Rights,
  { audit, stateFolder }: { audit: Audit; stateFolder: string },
): void {
  if (isAdministrator) return;
  const refuse = (problem: Problem): never => {
    // The audit log gets no entry for this, so the server's own log does.
    log(`refused a request of ${name}: ${problem.message}`);
    throw problem;
  };
  const { bavail, blocks, bsize } = statfsSync(stateFolder);
  if (bavail * bsize < Math.min(RESERVE_BYTES, blocks * bsize / 10)) {
    refuse(
      new Problem(
        "unavailable",
        "The audit log's disk is nearly full, so only administrators can run Tasks",
      ),
    );
  }
  const most = DAILY[grants.length > 0 ? "delegate" : "limited"];
  const used = audit.usage(name, new Date(Date.now() - DAY_MS).toISOString());
  if (used.entries >= most.entries || used.bytes >= most.bytes) {
    refuse(
      new Problem(
        "throttled",
        `You may add at most ${most.entries} entries or ${
          most.bytes / MB
        } MB to the audit log in a day; try again later`,
      ),
    );
  }
}
