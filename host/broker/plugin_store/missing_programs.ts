import { existsSync } from "node:fs";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";

/** The programs that a plugin declares and this machine lacks. */
export function missingPrograms(
  { programs: needed = {}, permissions: { queries, commands } }: Manifest,
): string[] {
  const programs = [...Object.values(queries), ...Object.values(commands)].map((
    c,
  ) => c.program);
  return [...new Set([...programs, ...Object.keys(needed)])].filter((path) =>
    path.startsWith("/") && !existsSync(path)
  );
}
