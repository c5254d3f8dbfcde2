import { accessSync, constants } from "node:fs";
import { Problem } from "../../../plugins/sdk/problem.ts";

export const PATH = "/usr/sbin:/usr/bin:/sbin:/bin";

/** Where a program of this name could be, in order. */
export function placesOnPath(program: string): string[] {
  return PATH.split(":").map((folder) => `${folder}/${program}`);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function locate(program: string): string {
  const places = program.includes("/") ? [program] : placesOnPath(program);
  const found = places.find(isExecutable);
  if (found) return found;
  throw new Problem(
    "unavailable",
    `Cannot run ${program}: it is missing or not executable`,
  );
}

/**
 * What to spawn so that Ctrl-C at the server's terminal cannot cut a program off half-way. The
 * `detached` option does the same, but by a full fork, which stops the broker for several ms.
 */
export function inOwnSession(
  [program = "", ...args]: readonly string[],
): [string, string[]] {
  // Look for the program first: if it were missing, `setsid` would exit 127 and get the blame.
  locate(program);
  return [locate("setsid"), ["--", program, ...args]];
}
