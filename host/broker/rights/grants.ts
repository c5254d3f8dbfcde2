import type { DatabaseSync } from "node:sqlite";
import type { Rights } from "../../wire/rights.ts";
import type { Identity } from "./identities.ts";
import { statement } from "../state/statement.ts";

export type AccountKind = "user" | "group";

export interface Grant {
  readonly kind: AccountKind;
  readonly grantee: string;
  /** The uid or gid when it was granted, so that a later namesake inherits nothing. */
  readonly id: number;
  readonly privilege: string;
  /** The one Item that it covers, or empty for all. */
  readonly item: string;
  /** Where that Item is a user or group, its kind and id, for the same reason. */
  readonly itemKind?: AccountKind | null;
  readonly itemId?: number | null;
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
    return statement(this.#database, "SELECT * FROM grants")
      .all() as unknown as Grant[];
  }

  heldBy({ name, uid, gids }: Identity): Rights["grants"] {
    return this.all()
      .filter(({ kind, grantee, id }) =>
        kind === "user" ? grantee === name && id === uid : gids.includes(id)
      )
      .map(({ privilege, item }) => ({ privilege, item: item || undefined }));
  }

  add(
    { kind, grantee, id, privilege, item, itemKind = null, itemId = null }:
      Grant,
  ): void {
    statement(
      this.#database,
      "INSERT OR REPLACE INTO grants VALUES (?, ?, ?, ?, ?, ?, ?)",
    )
      .run(kind, grantee, id, privilege, item, itemKind, itemId);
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
