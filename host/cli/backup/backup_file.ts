// A backup is a gzipped tar archive. Its checksum covers every byte, so damage is always noticed.
import * as z from "zod";
import { selfSignedFiles } from "../launch/certificate.ts";

export const ABOUT_FILE = "tickbird-backup.json";
export const FORMAT = 1;

export const About = z.object({
  format: z.int(),
  release: z.string(),
  made: z.iso.datetime(),
  machine: z.string(),
  installation: z.string(),
});
export type About = z.infer<typeof About>;

/**
 * What is kept beside the database, if the state has it. All else in the folder is a cache, or is
 * about processes that run now.
 */
export const FILES: readonly string[] = Object.values(selfSignedFiles(""));
export const REGISTRY = "registry";

/** It differs once the system has been installed anew, even if all of `/etc` was then copied back. */
export function thisInstallation(): string {
  return Deno.statSync("/etc").birthtime?.toISOString() ?? "";
}

/** Runs tar on an archive that passes through a stream. It throws tar's own complaint. */
export async function tar(
  args: readonly string[],
  archive: { from: ReadableStream<Uint8Array> } | {
    to: WritableStream<Uint8Array>;
  },
): Promise<void> {
  const child = new Deno.Command("tar", {
    // Tar would stop at the first empty block, before gzip has come to its checksum.
    args: [
      "--gzip",
      "--file=-",
      ..."from" in archive ? ["--ignore-zeros"] : [],
      ...args,
    ],
    // TAR_OPTIONS and GZIP would change what it does.
    clearEnv: true,
    env: { PATH: Deno.env.get("PATH") ?? "/usr/bin:/bin", LC_ALL: "C" },
    stdin: "from" in archive ? "piped" : "null",
    stdout: "to" in archive ? "piped" : "null",
    stderr: "piped",
  }).spawn();
  const passing = "from" in archive
    ? archive.from.pipeTo(child.stdin)
    : child.stdout.pipeTo(archive.to);
  const [fault, complaint, { success }] = await Promise.all([
    passing.then(() => undefined, (error: unknown) => error),
    new Response(child.stderr).text(),
    child.status,
  ]);
  // When tar gives up, the pipe to it breaks, and its complaint is the cause.
  if (fault && !(fault instanceof Deno.errors.BrokenPipe)) throw fault;
  if (!success) {
    throw new Error(complaint.trim().split("\n")[0] || "tar failed");
  }
}
