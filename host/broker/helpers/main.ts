// The entry of the broker's helper, a short-lived process. It is apart from the broker because it
// gives up root to act as a user, may hang on a dead mount, and must be able to outlive the broker.
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  readLines,
  standardInput,
  writeLineToStdout,
} from "../../shared/pipes/lines.ts";
import { checkCandidate, readFile, Refusal, writeFile } from "./file_jobs.ts";
import { guard } from "./guard.ts";
import { EXIT, type Job, type Place } from "./jobs.ts";
import { sendRequest } from "./socket_request.ts";

/** Gives up root for good. The C library applies these calls to every thread. */
function become({ uid, gid, groups = [] }: NonNullable<Place["ids"]>): void {
  const id = { parameters: ["u32"], result: "i32" } as const;
  const libc = Deno.dlopen("libc.so.6", {
    setgroups: { parameters: ["usize", "buffer"], result: "i32" },
    setgid: id,
    setuid: id,
  }).symbols;
  const failed =
    libc.setgroups(BigInt(groups.length), new Uint32Array(groups)) ||
    libc.setgid(gid) || libc.setuid(uid);
  if (failed) throw new Error(`Cannot become the user ${uid}`);
}

async function perform(job: Job): Promise<number | void> {
  if (job.ids) become(job.ids);
  if (job.job === "request") return sendRequest(job);
  if (job.job === "read") {
    return writeLineToStdout(JSON.stringify(await readFile(job)));
  }
  await (job.job === "check" ? checkCandidate(job) : writeFile(job));
}

const [mode, folder = "", id = ""] = Deno.args;
if (mode === "guard") {
  await guard(folder, id);
  Deno.exit(0);
}
try {
  const { value: line } = await readLines(standardInput()).next();
  Deno.exit(await perform(JSON.parse(line)) ?? 0);
} catch (error) {
  console.error("%s", Problem.from(error).message);
  Deno.exit(error instanceof Refusal ? error.exitCode : EXIT.failed);
}
