import { existsSync } from "node:fs";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DISPATCHER } from "../../shared/basics/built_in.ts";
import { DAY_MS } from "../../shared/basics/day.ts";
import { parse } from "../../shared/pipes/parse.ts";
import { PATH, placesOnPath } from "../programs/own_session.ts";
import type { Runs } from "./runs.ts";
import type { Started } from "../../shared/messages/broker_calls.ts";

export interface Job {
  readonly token: string;
  readonly job: string;
  readonly commands: readonly (readonly string[])[];
}

function locate(program: string): string {
  if (program.startsWith("/")) return program;
  const path = placesOnPath(program).find((
    path,
  ) => existsSync(path));
  if (!path || program.includes("/")) {
    throw new Problem("invalid", `There is no program ${program} in ${PATH}`);
  }
  return path;
}

/** A command that takes exactly these words, so that none of them is read as a template. */
function commandFor([program = "", ...words]: readonly string[]): unknown {
  return {
    program: locate(program),
    args: words.map((_, index) => `{word${index}}`),
    params: Object.fromEntries(
      words.map((
        word,
        index,
      ) => [`word${index}`, { type: "choice", choices: [word] }]),
    ),
    privilege: "run",
    parallel: true,
    cancellable: true,
    timeoutSeconds: DAY_MS / 1000,
  };
}

/** Runs a SysAdm job as a run like any other: for administrators only, and logged. */
export function startJob(
  { token, job, commands }: Job,
  { runs, allowDispatcher }: { runs: Runs; allowDispatcher: boolean },
): Promise<Started> {
  if (!allowDispatcher) throw new Problem("forbidden", "The dispatcher is off");
  const declared = Object.fromEntries(
    commands.map((words, index) => [`step${index}`, commandFor(words)]),
  );
  const manifest = parse(Manifest, {
    name: DISPATCHER,
    version: "1",
    api: 1,
    permissions: { commands: declared },
  }, `The job ${job}`);
  const steps = commands.map(([, ...words], index) => ({
    command: `step${index}`,
    params: Object.fromEntries(
      words.map((word, place) => [`word${place}`, word]),
    ),
  }));
  return runs.start({
    token,
    manifest,
    steps,
    plugin: DISPATCHER,
    task: "",
    title: `Job ${job}`,
  });
}
