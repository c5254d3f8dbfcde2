/** An unguessable string that is safe in a URL or cookie. */
export function newSecret(bytes = 32): string {
  return crypto.getRandomValues(new Uint8Array(bytes)).toHex();
}
