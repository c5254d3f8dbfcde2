// An authenticator app's codes (RFC 6238, with the settings that every app takes), and recovery codes.
import { createHash, createHmac, randomBytes } from "node:crypto";

const STEP_MS = 30_000;
const DIGITS = 6;
const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const SECRET_LETTERS = 32;
/** How far back a refused code is looked for, to tell that the clocks differ. */
const STEPS_EXPLAINED = 120;
const RECOVERY_CODES = 10;
/** 80 bits, so that a quick hash is enough to store one. */
const RECOVERY_LETTERS = 16;

const randomLetters = (count: number): string =>
  Array.from(randomBytes(count), (byte) => BASE32[byte % BASE32.length]).join(
    "",
  );

/** In base32, as apps take it. */
export const newAppSecret = (): string => randomLetters(SECRET_LETTERS);

function bytesOf(secret: string): Uint8Array {
  const bits = [...secret].map((letter) =>
    BASE32.indexOf(letter).toString(2).padStart(5, "0")
  ).join("");
  return Uint8Array.from(
    bits.match(/.{8}/g) ?? [],
    (byte) => parseInt(byte, 2),
  );
}

export function codeAt(secret: string, step: number): string {
  const counter = new DataView(new ArrayBuffer(8));
  counter.setBigInt64(0, BigInt(step));
  const hash = createHmac("sha1", bytesOf(secret)).update(
    new Uint8Array(counter.buffer),
  ).digest();
  const number = hash.readUInt32BE((hash.at(-1) ?? 0) & 0x0f) & 0x7fffffff;
  return String(number % 10 ** DIGITS).padStart(DIGITS, "0");
}

/** People type codes with spaces and hyphens, in either case, and some keyboards give wide digits. */
export const plainCode = (typed: string): string =>
  typed.normalize("NFKC").replace(/[\s-]/g, "").toUpperCase();

export type CodeVerdict =
  | { readonly step: number }
  | { readonly fault: "wrongCode" | "usedCode" | "oldCode" };

/**
 * A code is good in its own half minute and the ones on either side, and only if it is later than the
 * last one used. Codes from further ahead are not explained, since that would help someone to guess.
 */
export function judgeCode(
  typed: string,
  { secret, lastStep = -1, now }: {
    secret: string;
    lastStep?: number;
    now: number;
  },
): CodeVerdict {
  const [code, present] = [plainCode(typed), Math.floor(now / STEP_MS)];
  for (let step = present + 1; step >= present - STEPS_EXPLAINED; step--) {
    if (codeAt(secret, step) !== code) continue;
    if (step < present - 1) return { fault: "oldCode" };
    return step > lastStep ? { step } : { fault: "usedCode" };
  }
  return { fault: "wrongCode" };
}

export function newRecoveryCodes(): string[] {
  return Array.from(
    { length: RECOVERY_CODES },
    () =>
      randomLetters(RECOVERY_LETTERS).toLowerCase().replace(
        /(.{4})(?=.)/g,
        "$1-",
      ),
  );
}

export const hashOfRecoveryCode = (typed: string): string =>
  createHash("sha256").update(plainCode(typed)).digest("hex");
