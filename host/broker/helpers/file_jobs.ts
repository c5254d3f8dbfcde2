// Reads, checks and writes a manifest's file, directly or through the program that owns it.
import { basename, join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { PATH } from "../programs/own_session.ts";
import {
  EXIT,
  type Found,
  type Job,
  type Place,
  type WriteJob,
} from "./jobs.ts";
import { PlainFile, Refusal } from "./plain_file.ts";

export { Refusal };

const MAX_COMPLAINT_CHARS = 2000;

async function run(
  [program = "", ...args]: readonly string[],
  input = new Uint8Array(),
): Promise<
  { success: boolean; stdout: Uint8Array; stderr: Uint8Array; said: string }
> {
  const child = new Deno.Command(program, {
    ...{ args, clearEnv: true, env: { PATH, LC_ALL: "C.UTF-8" } },
    ...{ stdin: "piped", stdout: "piped", stderr: "piped" } as const,
  }).spawn();
  // A program may exit without reading its input.
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { success, stdout, stderr } = await child.output();
  await fed;
  const said = [stderr, stdout].map((bytes) =>
    new TextDecoder().decode(bytes).trim()
  ).filter(Boolean).join("\n");
  return { success, stdout, stderr, said: said.slice(0, MAX_COMPLAINT_CHARS) };
}

function rejection(words: readonly string[], said: string): Refusal {
  const [first = "", option, , name = ""] = words;
  // A shell takes the word after its script as that script's name.
  const isNamedScript = first.endsWith("sh") && option === "-c" &&
    /^\w[\w-]*$/.test(name);
  const program = isNamedScript ? name : first;
  return new Refusal(
    EXIT.rejected,
    `${basename(program)} rejects this${said && `: ${said}`}`,
  );
}

/** Says which file a system call's error is about, since the call knew it only by a descriptor. */
async function about<Result>(
  verb: string,
  { path }: Place,
  attempt: () => Promise<Result>,
): Promise<Result> {
  try {
    return await attempt();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const reason = Problem.from(error).message.replace(
      /^E[A-Z]+: |(, \w+( '.*)?| \(os error.*)$/gs,
      "",
    );
    throw new Error(`Cannot ${verb} ${path}: ${reason}`);
  }
}

export function readFile(place: Place): Promise<Found> {
  return about("read", place, async () => {
    if (!place.through) return (await PlainFile.at(place)).read();
    const { success, stdout, stderr, said } = await run(place.through.read);
    if (!success && !said.includes(place.through.absent)) {
      // Its standard output may be a part of the file.
      throw new Error(
        new TextDecoder().decode(stderr).trim().slice(0, MAX_COMPLAINT_CHARS) ||
          "its program failed",
      );
    }
    return {
      content: success ? stdout.toBase64() : null,
      isPublic: false,
      missingFolders: 0,
    };
  });
}

/** The candidate has the file's own name, from which some checkers tell what it is. */
export async function checkCandidate(
  { path, content, check }: Extract<Job, { job: "check" }>,
): Promise<void> {
  const folder = Deno.makeTempDirSync({
    dir: "/tmp",
    prefix: "tickbird-check-",
  });
  try {
    const candidate = join(folder, basename(path));
    Deno.writeFileSync(candidate, Uint8Array.fromBase64(content), {
      mode: 0o600,
    });
    const { success, said } = await run(
      check.map((word) => word.replaceAll("{candidate}", () => candidate)),
    );
    if (!success) {
      throw rejection(
        check,
        said.replaceAll(candidate, () => path),
      );
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

export function writeFile(job: WriteJob): Promise<void> {
  const { path, before, after, through, check } = job;
  const changed = (): Refusal =>
    new Refusal(
      EXIT.changed,
      `${path} has changed since, so it was left as it is`,
    );
  return about("write", job, async () => {
    const found = await readFile(job);
    if (job.mayBeDone && found.content === after) return;
    if (found.content !== before) throw changed();
    const file = through ? undefined : await PlainFile.at(job);

    async function replace(
      from: string | null,
      to: string | null,
      folders: number,
    ): Promise<void> {
      const bytes = Uint8Array.fromBase64(to ?? "");
      if (through) {
        const { success, said } = await run(
          to === null ? through.remove : through.write,
          bytes,
        );
        if (!success) throw rejection(through.write, said);
      } else if (to === null) file?.remove(folders);
      else {
        file?.write(bytes, {
          metadata: found.metadata ?? job.metadata,
          confirm() {
            if (file.read().content !== from) throw changed();
          },
        });
      }
    }

    await replace(before, after, job.removeFolders ?? 0).catch((error) => {
      file?.removeFolders(found.missingFolders);
      throw error;
    });
    if (!check) return;
    const { success, said } = await run(check).catch((error) => ({
      success: false,
      said: Problem.from(error).message,
    }));
    if (success) return;
    await replace(after, before, found.missingFolders).catch((error) => {
      // This exit code is none of those which promise that nothing has changed.
      throw new Refusal(
        1,
        `${rejection(check, said).message}. It could not be taken back: ${
          Problem.from(error).message
        }`,
      );
    });
    throw rejection(check, said);
  });
}
