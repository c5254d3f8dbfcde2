import type { Standing } from "./standing.ts";
import { type Statement, statementsFor } from "./statements.ts";

/** A Standing without the plugin's files. */
export interface Listed extends Omit<Standing, "approved" | "offered"> {
  readonly description?: string;
  readonly version?: string;
  readonly hash?: string;
  readonly offeredVersion?: string;
  readonly offeredHash?: string;
  readonly permissions: readonly Statement[];
}

const listings = new WeakMap<Standing, Listed>();

export function listed(standing: Standing): Listed {
  const { approved, offered, ...facts } = standing;
  return listings.getOrInsertComputed(standing, () => ({
    ...facts,
    description: (offered ?? approved)?.manifest.description,
    version: approved?.manifest.version,
    hash: approved?.hash,
    offeredVersion: offered?.manifest.version,
    offeredHash: offered?.hash,
    permissions: statementsFor(standing),
  }));
}
