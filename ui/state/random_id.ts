/** `crypto.randomUUID` is missing where a proxy serves the console over plain HTTP. */
export function randomId(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
