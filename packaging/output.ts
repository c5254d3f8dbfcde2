import { inProduct } from "../host/cli/places/paths.ts";

/** Runs a program, in the checkout unless told otherwise, and gives what it printed. */
export async function output(
  [program = "", ...args]: readonly string[],
  options: Deno.CommandOptions = {},
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, {
    args,
    cwd: inProduct(),
    ...options,
  }).output();
  const decoder = new TextDecoder();
  if (!success) throw new Error(`${program}: ${decoder.decode(stderr).trim()}`);
  return decoder.decode(stdout).trim();
}
