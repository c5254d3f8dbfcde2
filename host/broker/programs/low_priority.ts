import type { Program } from "./execute.ts";

/**
 * The program, set to give way to others. Linux derives its priority for the disk from the nice value.
 * The value is not the lowest, at which a busy machine would leave it too little time to answer.
 */
export function atLowPriority(program: Program): Program {
  return { ...program, argv: ["nice", "-n", "10", "--", ...program.argv] };
}
