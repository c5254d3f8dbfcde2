import { Problem } from "../../../plugins/sdk/problem.ts";

/** Why a second factor was not taken: for the log, and for the person. */
const FAULTS = {
  wrongCode: ["the code is wrong", "The code is wrong"],
  usedCode: [
    "the code has been used",
    "That code has been used; wait for the next one",
  ],
  oldCode: [
    "the code is an old one",
    "That code was right a while ago. If your app shows it now, its clock and the server's differ",
  ],
  wrongPasskey: [
    "the passkey was not accepted",
    "The passkey is not one that this server accepts",
  ],
} as const;

export interface Fault {
  readonly reason: string;
  readonly more?: string;
  readonly problem: Problem;
}

export function fault(kind: keyof typeof FAULTS, more?: string): Fault {
  const [reason, sentence] = FAULTS[kind];
  return {
    reason,
    more,
    problem: new Problem("unauthorized", sentence, { phrase: [kind] }),
  };
}
