import { existsSync } from "node:fs";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";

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
