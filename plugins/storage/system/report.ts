import { Problem, type System, type z } from "@tickbird/sdk";

/** What one of util-linux's tools prints with `--json`. With nothing to list, it prints nothing. */
export async function reportOf<Schema extends z.ZodType>(
  { query }: System,
  { name, tool, schema }: { name: string; tool: string; schema: Schema },
): Promise<z.output<Schema>> {
  const { exitCode, stdout, stderr } = await query(name);
  if (exitCode !== 0 && !stdout && stderr) {
    throw new Problem("unavailable", `${tool} failed: ${stderr.trim()}`);
  }
  return schema.parse(JSON.parse(stdout.trim() || "{}"));
}
