import { existsSync } from "node:fs";
import type { Manifest } from "../../plugins/sdk/manifest.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { PATH } from "../broker/execute.ts";

/** The tools that the host itself runs, and the Debian package of each. */
const TOOLS = {
  setpriv: "util-linux",
  prlimit: "util-linux",
  getent: "libc-bin",
  id: "coreutils",
};

/** Throws if Tickbird cannot run here at all. */
export function checkMachine(os: string = Deno.build.os): void {
  if (os !== "linux") {
    throw new Problem(
      "unavailable",
      `Tickbird administers Linux, and this system is ${os}`,
    );
  }
  for (const [tool, packageName] of Object.entries(TOOLS)) {
    if (PATH.split(":").some((folder) => existsSync(`${folder}/${tool}`))) {
      continue;
    }
    throw new Problem(
      "unavailable",
      `${tool} is missing; install the package ${packageName}`,
    );
  }
}

/** The programs that a plugin declares and this machine lacks. */
export function missingPrograms(
  { permissions: { queries, commands } }: Manifest,
): string[] {
  const programs = [...Object.values(queries), ...Object.values(commands)].map((
    c,
  ) => c.program);
  return [...new Set(programs)].filter((path) =>
    path.startsWith("/") && !existsSync(path)
  );
}
