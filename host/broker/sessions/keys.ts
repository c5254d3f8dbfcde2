import { createHash, createPublicKey, publicDecrypt } from "node:crypto";
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { statement } from "../database/statement.ts";

const MIN_BITS = 2048;

/** An RSA public key with which a user's programs sign in. */
export interface Key {
  readonly fingerprint: string;
  /** As it was registered: base64 of PEM. */
  readonly publicKey: string;
  /** Of the PEM, in base64, as SysAdm clients compare keys. */
  readonly md5: string;
  readonly user: string;
  readonly uid: number;
  readonly isAdministrator: boolean;
  /** Whether the user is in this machine's files, and not in a directory. Older keys do not say. */
  readonly isLocal?: boolean;
  /** Whether those files alone made the user an administrator, when last seen to be one. */
  readonly isLocalAdministrator?: boolean;
  readonly nickname: string;
  readonly email: string;
  readonly registered: string;
}

const pemOf = (publicKey: string): string =>
  new TextDecoder().decode(Uint8Array.fromBase64(publicKey));

/** Throws unless `publicKey` is fit to sign in with. */
export function describeKey(
  publicKey: string,
): Pick<Key, "fingerprint" | "publicKey" | "md5"> {
  let key: ReturnType<typeof createPublicKey>;
  try {
    if (!/^\s*-----BEGIN (RSA )?PUBLIC KEY-----/.test(pemOf(publicKey))) {
      throw new Error("no header");
    }
    key = createPublicKey(pemOf(publicKey));
  } catch {
    throw new Problem("invalid", "The key is not a public key in PEM form");
  }
  if (
    key.asymmetricKeyType !== "rsa" ||
    (key.asymmetricKeyDetails?.modulusLength ?? 0) < MIN_BITS
  ) {
    throw new Problem(
      "invalid",
      `The key must be RSA of at least ${MIN_BITS} bits`,
    );
  }
  return {
    publicKey,
    fingerprint: createHash("sha256").update(
      key.export({ type: "spki", format: "der" }),
    ).digest("hex"),
    md5: createHash("md5").update(pemOf(publicKey)).digest("base64"),
  };
}

export class Keys {
  readonly #database: DatabaseSync;
  readonly #onChange: () => void;

  constructor(database: DatabaseSync, onChange: () => void) {
    this.#database = database;
    this.#onChange = onChange;
  }

  all(): Key[] {
    return statement(this.#database, "SELECT entry FROM keys").all().map((
      { entry },
    ) => JSON.parse(String(entry)));
  }

  get(fingerprint: string): Key | undefined {
    return this.all().find((key) => key.fingerprint === fingerprint);
  }

  /** The key whose private half turned `challenge` into `answer`. */
  signerOf(challenge: string, answer: string): Key | undefined {
    return this.all().find(({ publicKey }) => {
      try {
        return publicDecrypt(pemOf(publicKey), Uint8Array.fromBase64(answer))
          .toString() === challenge;
      } catch {
        return false;
      }
    });
  }

  put(key: Key): void {
    statement(this.#database, "INSERT OR REPLACE INTO keys VALUES (?, ?)").run(
      key.fingerprint,
      JSON.stringify(key),
    );
    this.#onChange();
  }

  remove(fingerprint: string): void {
    statement(this.#database, "DELETE FROM keys WHERE fingerprint = ?").run(
      fingerprint,
    );
    this.#onChange();
  }
}
