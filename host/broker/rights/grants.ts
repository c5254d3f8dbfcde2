import type { DatabaseSync } from "node:sqlite";
import type { Rights } from "../../shared/messages/rights.ts";
import type { Identities, Identity } from "../identities/identities.ts";
import type { AccountKind } from "../identities/name_service.ts";
import { statement } from "../database/statement.ts";
import { hasExpired } from "./expiry.ts";

export interface Grant {
  readonly kind: AccountKind;
  readonly grantee: string;
  /** The uid or gid when it was granted, so that a later namesake inherits nothing. */
  readonly id: number;
  readonly privilege: string;
  /** The one Item that it covers, or empty for all. */
  readonly item: string;
  /** If that Item is a user or group, these are its kind and id, so that a namesake is not covered. */
  readonly itemKind?: AccountKind | null;
  readonly itemId?: number | null;
  /** 1 if the grantee was in this machine's files, 0 if in a directory, and null in older rows. */
  readonly isLocal?: number | null;
  readonly itemIsLocal?: number | null;
  /** The moment at which it stops counting, in ISO form. */
  readonly expires?: string | null;
}

export interface NamedAccount {
  readonly kind: AccountKind;
  readonly name: string;
  readonly id: number | null;
  readonly isLocal?: boolean;
}

const toBoolean = (flag?: number | null): boolean | undefined =>
  typeof flag === "number" ? flag === 1 : undefined;

/** The grantee and, if that is an account too, the Item. */
export function accountsIn(grant: Grant): NamedAccount[] {
  const { kind, grantee, id, item, itemKind, itemId = null } = grant;
  const first = { kind, name: grantee, id, isLocal: toBoolean(grant.isLocal) };
  if (!itemKind) return [first];
  const isLocal = toBoolean(grant.itemIsLocal);
  return [first, { kind: itemKind, name: item, id: itemId, isLocal }];
}

/** The privileges that administrators have delegated. */
export class Grants {
  readonly #database: DatabaseSync;
  readonly #onChange: () => void;

  constructor(database: DatabaseSync, onChange: () => void) {
    this.#database = database;
    this.#onChange = onChange;
  }

  all(): Grant[] {
    return this.stored().filter((grant) => !hasExpired(grant));
  }

  /** Also those that have expired, and are about to be removed. */
  stored(): Grant[] {
    return statement(this.#database, "SELECT * FROM grants")
      .all() as unknown as Grant[];
  }

  /** A grant that names a directory's account counts only while that name has the id that it had. */
  async heldBy(
    { name, uid, gids }: Identity,
    identities: Identities,
  ): Promise<Rights["grants"]> {
    const own = (): Grant[] =>
      this.all().filter(({ kind, grantee, id }) =>
        kind === "user" ? grantee === name && id === uid : gids.includes(id)
      );
    const doubtful = (grant: Grant): NamedAccount[] =>
      accountsIn(grant).filter(({ isLocal }) => !isLocal);
    let held = own();
    const ids = new Map<string, number | undefined>([[`user ${name}`, uid]]);
    for (const { kind, name } of held.flatMap(doubtful)) {
      const key = `${kind} ${name}`;
      if (!ids.has(key)) ids.set(key, await identities.idOf(kind, name));
    }
    // The grants are read again, because one may have been revoked while the look-ups ran.
    if (ids.size > 1) held = own();
    return held
      .filter((grant) =>
        doubtful(grant).every(({ kind, name, id }) =>
          ids.get(`${kind} ${name}`) === id
        )
      )
      .map(({ privilege, item }) => ({ privilege, item: item || undefined }));
  }

  add(grant: Grant): void {
    const { kind, grantee, id, privilege, item } = grant;
    const { itemKind, itemId, isLocal, itemIsLocal, expires } = grant;
    statement(
      this.#database,
      "INSERT OR REPLACE INTO grants VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    ).run(
      ...[kind, grantee, id, privilege, item],
      ...[itemKind, itemId, isLocal, itemIsLocal, expires].map((value) =>
        value ?? null
      ),
    );
    this.#onChange();
  }

  /** Fills in what older rows do not say of an account. */
  noteOrigin({ kind, name, id, isLocal }: Required<NamedAccount>): void {
    const updates = [
      "isLocal = coalesce(isLocal, ?) WHERE kind = ? AND grantee = ? AND id = ?",
      "itemIsLocal = coalesce(itemIsLocal, ?) WHERE itemKind = ? AND item = ? AND itemId = ?",
    ];
    for (const update of updates) {
      statement(this.#database, `UPDATE grants SET ${update}`)
        .run(Number(isLocal), kind, name, id);
    }
    this.#onChange();
  }

  /** Tells whether there was such a grant. */
  remove({ kind, grantee, privilege, item }: Omit<Grant, "id">): boolean {
    const { changes } = statement(
      this.#database,
      "DELETE FROM grants WHERE kind = ? AND grantee = ? AND privilege = ? AND item = ?",
    )
      .run(kind, grantee, privilege, item);
    this.#onChange();
    return changes > 0;
  }
}
