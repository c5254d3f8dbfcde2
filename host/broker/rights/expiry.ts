// The moment at which a grant, a key or a token stops working.

export interface Expiring {
  /** In ISO form. What has none does not expire. */
  readonly expires?: string | null;
}

export function hasExpired({ expires }: Expiring): boolean {
  return !!expires && Date.parse(expires) <= Date.now();
}
