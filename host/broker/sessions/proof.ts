import { Problem } from "../../../plugins/sdk/problem.ts";

/** The page knows this Problem by its field. It then has the person sign in again, and repeats the request. */
export const proofNeeded = (): Problem =>
  new Problem(
    "forbidden",
    "This changes how you sign in, so prove again who you are by signing in anew",
    {
      field: "proof",
      phrase: ["proofNeeded"],
    },
  );

export function requireProof({ isProved }: { isProved: boolean }): void {
  if (!isProved) throw proofNeeded();
}
