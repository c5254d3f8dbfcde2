import type { Standing } from "./standing.ts";
import type { Statement, Versions } from "../../shared/messages/statement.ts";

/** A Standing without the plugin's files. */
export interface Listed extends Omit<Standing, "approved" | "offered"> {
  readonly description?: string;
  readonly version?: string;
  readonly hash?: string;
  readonly offeredVersion?: string;
  readonly offeredHash?: string;
  readonly permissions: readonly Statement[];
}

export type StatementsFor = (versions: Versions) => Promise<Statement[]>;

export function listed(
  { approved, offered, ...facts }: Standing,
  permissions: readonly Statement[],
): Listed {
  return {
    ...facts,
    description: (offered ?? approved)?.manifest.description,
    version: approved?.manifest.version,
    hash: approved?.hash,
    offeredVersion: offered?.manifest.version,
    offeredHash: offered?.hash,
    permissions,
  };
}

const listings = new WeakMap<Standing, Listed>();

/** The same for the broker, which has the front work out the statements, once for each Standing. */
export async function listedWith(
  standing: Standing,
  statementsFor: StatementsFor,
): Promise<Listed> {
  const { approved, offered } = standing;
  const listing = listings.get(standing) ?? listed(
    standing,
    await statementsFor({
      approved: approved && { manifest: approved.manifest },
      offered: offered && { manifest: offered.manifest },
    }),
  );
  listings.set(standing, listing);
  return listing;
}
