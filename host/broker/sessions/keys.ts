import { createHash, createPublicKey, publicDecrypt } from "node:crypto";
import type { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { statement } from "../database/statement.ts";
import { log } from "../os/log.ts";
import { hasExpired } from "../rights/expiry.ts";

const MIN_BITS = 2048;
/** A key's last use is written down at most this often, however busy its program is. */
const USE_EVERY_MS = 60_000;

/** An RSA public key or a bearer token, with which a user's programs sign in. */
export interface Key {
  /** The SHA-256 of the public key or of the token, in hex. */
  readonly fingerprint: string;
  /** As it was registered: base64 of PEM. A token has none, and no `md5`. */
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
  /** Tells this registration from a later one of the same key, which must revive no session. */
  readonly serial?: string;
  readonly isToken?: boolean;
  /** Whether its sessions may look, but change nothing. */
  readonly readOnly?: boolean;
  /** The moment at which it stops working, in ISO form. */
  readonly expires?: string;
}

export interface KeyUse {
  readonly lastUsed: string;
  readonly lastAddress: string;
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

/** A token is as random as a key, so a slow or salted hash would add nothing. */
export const fingerprintOfToken = (secret: string): string =>
  createHash("sha256").update(secret).digest("hex");

export class Keys {
  readonly #database: DatabaseSync;
  readonly #onChange: () => void;
  readonly #onUse?: () => void;
  /** When each key's use was last written down, by fingerprint. */
  readonly #noted = new Map<string, number>();

  /** `onUse` is called when a key's last use has changed, which changes nobody's rights. */
  constructor(
    database: DatabaseSync,
    onChange: () => void,
    onUse?: () => void,
  ) {
    this.#database = database;
    this.#onChange = onChange;
    this.#onUse = onUse;
  }

  all(): Key[] {
    return this.stored().filter((key) => !hasExpired(key));
  }

  /** Also those that have expired, and are about to be removed. */
  stored(): Key[] {
    return statement(this.#database, "SELECT entry FROM keys").all().map((
      { entry },
    ) => JSON.parse(String(entry)));
  }

  /** Gives nothing for a key that has expired. */
  get(fingerprint: string): Key | undefined {
    const row = statement(
      this.#database,
      "SELECT entry FROM keys WHERE fingerprint = ?",
    ).get(fingerprint);
    const key: Key | undefined = row && JSON.parse(String(row.entry));
    return key && !hasExpired(key) ? key : undefined;
  }

  /** Whether a key is still registered to the same user, and has not expired. */
  holds({ fingerprint, user, serial }: Key): boolean {
    const now = this.get(fingerprint);
    return now?.user === user && now.serial === serial;
  }

  /** The key whose private half turned `challenge` into `answer`. */
  signerOf(challenge: string, answer: string): Key | undefined {
    return this.all().find((key) => {
      if (key.isToken) return false;
      try {
        return publicDecrypt(
          pemOf(key.publicKey),
          Uint8Array.fromBase64(answer),
        ).toString() === challenge;
      } catch {
        return false;
      }
    });
  }

  ofToken(secret: string): Key | undefined {
    const key = this.get(fingerprintOfToken(secret));
    return key?.isToken ? key : undefined;
  }

  /** Never throws, so that a full disk does not keep a program out. */
  noteUse({ fingerprint }: Key, address: string): void {
    const now = Date.now();
    const before = this.#noted.get(fingerprint) ?? 0;
    if (Math.abs(now - before) < USE_EVERY_MS) return;
    this.#noted.set(fingerprint, now);
    try {
      statement(
        this.#database,
        "UPDATE keys SET lastUsed = ?, lastAddress = ? WHERE fingerprint = ?",
      ).run(new Date(now).toISOString(), address, fingerprint);
      this.#onUse?.();
    } catch (error) {
      log(`cannot note the use of an API key: ${Problem.from(error).message}`);
    }
  }

  lastUseOf({ fingerprint }: Key): KeyUse | undefined {
    return statement(
      this.#database,
      "SELECT lastUsed, lastAddress FROM keys WHERE fingerprint = ? AND lastUsed IS NOT NULL",
    ).get(fingerprint) as KeyUse | undefined;
  }

  put(key: Key): void {
    statement(
      this.#database,
      `INSERT INTO keys (fingerprint, entry) VALUES (?, ?)
       ON CONFLICT DO UPDATE SET entry = excluded.entry`,
    ).run(key.fingerprint, JSON.stringify(key));
    this.#onChange();
  }

  /** Tells whether there was such a key. */
  remove(fingerprint: string): boolean {
    const { changes } = statement(
      this.#database,
      "DELETE FROM keys WHERE fingerprint = ?",
    ).run(fingerprint);
    this.#noted.delete(fingerprint);
    this.#onChange();
    return changes > 0;
  }
}
