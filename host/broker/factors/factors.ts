import * as z from "zod";
import type {
  Assertion,
  PasskeyCredential,
} from "../../shared/messages/factors.ts";
import type { Identity } from "../identities/identities.ts";
import type { AccountRecords } from "../target/account_records.ts";
import { hashOfRecoveryCode, judgeCode } from "./codes.ts";
import { type Fault, fault } from "./faults.ts";
import type { CheckPasskey } from "./passkey_checker.ts";

/** The kind of the account records that hold second factors. */
export const FACTORS = "factors";

export type FactorKind = "code" | "passkey" | "recovery";
export type WhoNeedsFactor = "administrators" | "everyone";

interface Dated {
  readonly added: string;
  readonly used?: string;
}

export interface Passkey extends PasskeyCredential, Dated {
  readonly name: string;
  /** The host name that it was made for, and works under. */
  readonly host: string;
}

/** One account's second factors. It is stored only while there is an app or a passkey. */
export interface Enrolled {
  readonly app?: Dated & { readonly secret: string; readonly lastStep: number };
  readonly passkeys: readonly Passkey[];
  /** The hashes of the recovery codes that are left. */
  readonly codes: readonly string[];
}

interface Dependencies {
  readonly records: AccountRecords<Enrolled>;
  readonly checkPasskey: CheckPasskey;
  readonly requiredOf?: WhoNeedsFactor;
}

interface Presented extends Assertion {
  readonly origin?: string;
}

/** The id of the passkey that a response claims to come from. */
export function idIn(response: string): string | undefined {
  try {
    return z.object({ id: z.string() }).parse(JSON.parse(response)).id;
  } catch {
    return undefined;
  }
}

/** Checks what people present as their second factor. */
export class Factors {
  readonly records: AccountRecords<Enrolled>;
  readonly #deps: Dependencies;

  constructor(dependencies: Dependencies) {
    this.#deps = dependencies;
    this.records = dependencies.records;
  }

  areRequiredOf(
    { isAdministrator }: Pick<Identity, "isAdministrator">,
  ): boolean {
    const { requiredOf } = this.#deps;
    return requiredOf === "everyone" ||
      (requiredOf === "administrators" && isAdministrator);
  }

  /** Checks an app's code or a recovery code, and uses it up. */
  async checkCode(user: string, typed: string): Promise<FactorKind | Fault> {
    let outcome: FactorKind | Fault = fault("wrongCode");
    await this.records.update(user, (entry) => {
      if (!entry) return entry;
      const { app } = entry;
      const codes = entry.codes.filter((hash) =>
        hash !== hashOfRecoveryCode(typed)
      );
      if (codes.length < entry.codes.length) {
        outcome = "recovery";
        return { ...entry, codes };
      }
      if (!app) return entry;
      const verdict = judgeCode(typed, { ...app, now: Date.now() });
      outcome = "step" in verdict ? "code" : fault(verdict.fault);
      if (!("step" in verdict)) return entry;
      return {
        ...entry,
        app: { ...app, lastStep: verdict.step, used: new Date().toISOString() },
      };
    }, { mayWait: true });
    return outcome;
  }

  /** The name under which a passkey is stored, even if that account has since gone. */
  holderOf(id: string | undefined): string | undefined {
    return this.records.stored().find(({ entry }) =>
      entry.passkeys.some((passkey) => passkey.id === id)
    )?.user;
  }

  /** A passkey that signs in `alone` must have checked a PIN, a fingerprint or a face. */
  async checkPasskey(
    user: string,
    { origin = "", alone, ...assertion }: Presented & { alone: boolean },
  ): Promise<"passkey" | Fault> {
    const [id, host] = [idIn(assertion.response), URL.parse(origin)?.hostname];
    const isIt = (passkey: Passkey): boolean =>
      passkey.id === id && passkey.host === host;
    const known = (await this.records.get(user))?.passkeys.find(isIt);
    if (!known) {
      return fault(
        "wrongPasskey",
        "the account has no such passkey for this host name",
      );
    }
    const verdict = await this.#deps.checkPasskey({
      ...assertion,
      origin,
      known,
      needsVerification: alone,
    });
    if ("fault" in verdict) return fault("wrongPasskey", verdict.fault);
    let outcome: "passkey" | Fault = fault(
      "wrongPasskey",
      "it has just been removed",
    );
    await this.records.update(user, (entry) => {
      if (!entry?.passkeys.some(isIt)) return entry;
      outcome = "passkey";
      const used = { counter: verdict.counter, used: new Date().toISOString() };
      return {
        ...entry,
        passkeys: entry.passkeys.map((one) =>
          isIt(one) ? { ...one, ...used } : one
        ),
      };
    }, { mayWait: true });
    return outcome;
  }
}
