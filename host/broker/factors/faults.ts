import { Problem } from "../../../plugins/sdk/problem.ts";

/** Why a second factor was not taken: for the log, and for the person. */
const FAULTS = {
  wrongCode: {
    reason: "the code is wrong",
    sentence: "The code is wrong",
    phrase: ["wrongCode"],
  },
  usedCode: {
    reason: "the code has been used",
    sentence: "That code has been used; wait for the next one",
    phrase: ["usedCode"],
  },
  oldCode: {
    reason: "the code is an old one",
    sentence:
      "That code was right a while ago. If your app shows it now, its clock and the server's differ",
    phrase: ["oldCode"],
  },
  wrongPasskey: {
    reason: "the passkey was not accepted",
    sentence: "The passkey is not one that this server accepts",
    phrase: ["wrongPasskey"],
  },
} as const;

export interface Fault {
  readonly reason: string;
  readonly more?: string;
  readonly problem: Problem;
}

export function fault(kind: keyof typeof FAULTS, more?: string): Fault {
  const { reason, sentence, phrase } = FAULTS[kind];
  return {
    reason,
    more,
    problem: new Problem("unauthorized", sentence, { phrase }),
  };
}
