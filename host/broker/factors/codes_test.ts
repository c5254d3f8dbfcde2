import * as fc from "fast-check";
import { assert, test } from "@tickbird/testing";
import {
  codeAt,
  hashOfRecoveryCode,
  judgeCode,
  newRecoveryCodes,
} from "./codes.ts";

/** The secret of RFC 6238's examples. */
const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

test("codes are those of RFC 6238", () => {
  assert.deepEqual(
    [59, 1111111109, 1234567890, 20000000000].map((seconds) =>
      codeAt(secret, Math.floor(seconds / 30))
    ),
    ["287082", "081804", "005924", "353130"],
  );
});

test("a code passes once while the clocks are within 30 s, and never beyond a minute", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1e9, max: 4e9 }),
      fc.integer({ min: -400, max: 400 }),
      (seconds, serverAhead) => {
        const code = codeAt(secret, Math.floor(seconds / 30));
        const now = (seconds + serverAhead) * 1000;
        const verdict = judgeCode(` ${code.slice(0, 3)} ${code.slice(3)}`, {
          secret,
          now,
        });
        if (Math.abs(serverAhead) <= 30) {
          assert.deepEqual(verdict, { step: Math.floor(seconds / 30) });
          assert.deepEqual(
            judgeCode(code, { secret, now, lastStep: verdict.step }),
            { fault: "usedCode" },
          );
        } else if (Math.abs(serverAhead) >= 60) {
          assert.deepEqual(verdict, {
            fault: serverAhead > 0 ? "oldCode" : "wrongCode",
          });
        }
      },
    ),
    { seed: 16, numRuns: 150 },
  );
});

test("a recovery code may be typed in capitals and without its hyphens", () => {
  const codes = newRecoveryCodes();
  assert.equal(new Set(codes.map(hashOfRecoveryCode)).size, 10);
  assert.match(codes[0], /^([a-z2-7]{4}-){3}[a-z2-7]{4}$/);
  assert.equal(
    hashOfRecoveryCode(codes[0].toUpperCase().replaceAll("-", " ")),
    hashOfRecoveryCode(codes[0]),
  );
});
