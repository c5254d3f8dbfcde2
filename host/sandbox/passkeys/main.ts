// Checks one passkey's response. It is a process of its own, without privileges, because the library
// is too large for root and the response comes from a stranger. It reads a line of JSON and prints one.
import {
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from "@simplewebauthn/server";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  PasskeyCredential,
  PasskeyQuestion,
  PasskeyVerdict,
} from "../../shared/messages/factors.ts";
import { readLines, standardInput } from "../../shared/pipes/lines.ts";

async function check(
  { challenge, response, origin, known, needsVerification }: PasskeyQuestion,
): Promise<PasskeyCredential> {
  const expected = {
    response: JSON.parse(response),
    expectedChallenge: challenge,
    expectedOrigin: origin,
    expectedRPID: new URL(origin).hostname,
    requireUserVerification: needsVerification,
  };
  if (known) {
    const { verified, authenticationInfo } = await verifyAuthenticationResponse(
      {
        ...expected,
        credential: {
          ...known,
          publicKey: Uint8Array.fromBase64(known.publicKey),
        },
      },
    );
    if (verified) return { ...known, counter: authenticationInfo.newCounter };
  } else {
    const { verified, registrationInfo } = await verifyRegistrationResponse(
      expected,
    );
    if (verified) {
      const { id, publicKey, counter } = registrationInfo.credential;
      return { id, publicKey: publicKey.toBase64(), counter };
    }
  }
  throw new Error("the signature is wrong");
}

const { value: line } = await readLines(standardInput()).next();
const verdict: PasskeyVerdict = await check(JSON.parse(line))
  .catch((error) => ({ fault: Problem.from(error).message.slice(0, 200) }));
console.log("%s", JSON.stringify(verdict));
